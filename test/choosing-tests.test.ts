import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { callCli } from './support/call-cli.js';
import { CLI } from './support/cli.js';
import { examplesOf } from './support/manual.js';
import { scratch } from './support/scratch.js';
import { describePytest, PYTHON } from './testing/project.js';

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

describePytest('the guide', () =>
  test('runs as written, and its fixed list keeps coverage', async () => {
    const path = scratch();
    const commands = {
      'bin/python': `#!/bin/sh\nexec ${PYTHON} "$@"\n`,
      'bin/pytest': `#!/bin/sh\nexec ${PYTHON} -m pytest "$@"\n`,
      'bin/coverlog': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
    };
    for (const [name, text] of Object.entries({ ...PROJECT, ...commands })) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), text, { mode: 0o755 });
    }
    const test = (name) => `tests/test_shop.py::${name}`;
    const env = {
      ...process.env,
      PATH: path('bin') + delimiter + process.env.PATH,
      VIRTUAL_ENV: '',
    };
    const run = (script) => promisify(execFile)('sh', ['-ec', script], { cwd: path(), env });

    const { stdout, stderr } = await run(examplesOf('docs/choosing-tests.md', 'sh').join(''));
    expect(stderr.match(/^warning: .*/gm)).toEqual([
      expect.stringContaining('all its sets are banned'),
    ]);
    const runs = stdout.match(/^Ran \d+ of 7 tests/gm)!.map((line) => Number(line.split(' ')[1]));
    expect(runs).toEqual([7, 0, 0, 7, 0]);
    const chosen = readFileSync(path('chosen.txt'), 'utf8').trim().split('\n');
    expect(chosen).not.toContain(test('test_slow_member'));

    // These run every line, and miss a branch.
    writeFileSync(
      path('fewer.txt'),
      ['test_member', 'test_smoke', 'TestLabel::test_word[just one]'].map(test).join('\n'),
    );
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
  }),
);
