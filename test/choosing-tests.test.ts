import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { callCli } from './support/call-cli.js';
import { CLI } from './support/cli.js';
import { scratch } from './support/scratch.js';

const MISSING = 'pytest-cov was not found. On Debian, install python3-pytest-cov.';

const PROJECT = {
  'pytest.ini': '[pytest]\npythonpath = src\n',
  'src/shop.py': `
def total(prices, member=False):
    amount = sum(prices)
    if member:
        amount -= 1
    return amount

def label(count):
    if count == 1:
        return "item"
    return "items"
`,
  'tests/test_shop.py': `
import time
import pytest
from shop import label, total

def test_smoke():
    assert label(2) == "items"

def test_member():
    assert total([5], member=True) == 4

def test_slow_member():
    time.sleep(0.5)
    assert total([5], member=True) == 4 and label(1) == "item"

def test_guest():
    assert total([5]) == 5

def test_flaky():
    assert total([5]) == 5 and total([5], member=True) == 4 and label(1) == "item"

class TestLabel:
    @pytest.mark.parametrize("count, word", [(1, "item"), (2, "items")], ids=["just one", "a.b"])
    def test_word(self, count, word):
        assert label(count) == word
`,
};

/** The shell blocks of the page, but for those of JavaScript. */
function stepsOfPage() {
  const page = readFileSync(new URL('../docs/choosing-tests.md', import.meta.url), 'utf8');
  const forPytest = page.replace(/^### JavaScript.*?(?=^## )/ms, '');
  return [...forPytest.matchAll(/^```sh\n(.*?)^```/gms)].map((match) => match[1]);
}

test('the page takes a pytest project to its fastest tests with the same coverage', async ({
  skip,
}) => {
  const python = ['/usr/bin/python3', 'python3'].find(
    (command) => spawnSync(command, ['-c', 'import pytest_cov']).status === 0,
  );
  if (!python && process.env.COVERLOG_REQUIRE_PYTEST === '1') throw new Error(MISSING);
  if (!python) skip(MISSING);

  const path = scratch();
  const commands = {
    'bin/pytest': `#!/bin/sh\nexec ${python} -m pytest -p no:cacheprovider "$@"\n`,
    'bin/coverlog': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
    'bin/git': '#!/bin/sh\necho 1234abc\n',
  };
  for (const [name, text] of Object.entries({ ...PROJECT, ...commands })) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text, { mode: 0o755 });
  }
  const test = (name) => `tests/test_shop.py::${name}`;
  const env = {
    ...process.env,
    PATH: path('bin') + delimiter + process.env.PATH,
    SMOKE: test('test_smoke'),
    FLAKY: test('test_flaky'),
  };
  const run = (script) => promisify(execFile)('sh', ['-ec', script], { cwd: path(), env });

  const { stderr } = await run(stepsOfPage().join(''));
  expect(stderr).not.toContain('warning');
  // test_guest adds a branch and no line.
  const chosen = ['TestLabel::test_word[just one]', 'test_guest', 'test_member', 'test_smoke'].map(
    test,
  );
  const listed = (name) => readFileSync(path(name), 'utf8').trim().split('\n');
  expect(listed('chosen.txt').filter((id) => !id.endsWith('[a.b]'))).toEqual(chosen);
  expect(listed('quick.txt')[0]).toBe(env.SMOKE);

  writeFileSync(path('fewer.txt'), chosen.filter((id) => id !== test('test_guest')).join('\n'));
  const gate = (...flags) => callCli(['check', 'fewer.txt', '.coverage', ...flags], path());
  expect(await gate()).toMatchObject({ code: 0 });
  expect(await gate('--branches')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('src/shop.py:4->6'),
  });

  // coverage.py itself judges the chosen tests. The whole suite takes every line and branch.
  await run(
    `tr '\\n' '\\0' <chosen.txt | xargs -0 pytest --cov=src --cov-branch --cov-fail-under=100`,
  );
}, 120_000);
