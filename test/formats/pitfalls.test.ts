import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { scratch } from '../support/scratch.js';

// Small files in the shapes that people publish, each of which is easy to read wrongly.
const inputs = fileURLToPath(new URL('inputs', import.meta.url));

async function solve(line: string, cwd = inputs) {
  const args = line.split(' ').flatMap((word) => {
    const folder = /^([\w-]+)\/\*$/.exec(word)?.[1];
    return folder ? readdirSync(join(cwd, folder)).map((name) => `${folder}/${name}`) : word;
  });
  const { code, stdout, stderr } = await callCli(['solve', '--steps', '1000', ...args], cwd);
  const warnings = stderr.split('\n').filter((text) => text.startsWith('warning: '));
  return { code, cover: stdout.split('\n').slice(0, -1), warnings, stderr };
}

const PARTS = 'set-with-list.csv --set-column vendor --element-column parts';

it.each([
  ['set-to-elements.json --transpose', ['main depot']],
  [PARTS, ['Alder', 'Birch', 'Cedar'], /even "bolt,nut".*--list-separator/],
  [`${PARTS} --list-separator ,`, ['Cedar']],
  [
    'own-lines/*',
    ['both', 'neg', 'pos'].map((name) => `own-lines/${name}.lcov`),
    /--exclude "test\/\*\*"/,
  ],
  ['own-lines/* --exclude test/**', ['own-lines/both.lcov']],
  ['own-lines --include src', ['own-lines/both.lcov']],
  ['tn-is-module/*', ['Shop.Core', 'Shop.Web'], /--set-per-file/],
  ['tn-is-module/* --set-per-file', ['tn-is-module/all.lcov']],
  ['dimacs.col', ['1']],
  ['dimacs.col --format edges', ['1'], /DIMACS/],
  ['bare-matrix.csv --format csv-matrix --no-header', ['1', expect.stringMatching(/^[23]$/)]],
  ['spaced-matrix.txt --format lines', ['1', '2', '3'], /0\/1 matrix/],
  ['spaced-matrix.txt --format matrix --transpose', ['1', '2', '3']],
  ['name-colon-list.txt --format lines', ['gamma']],
  ['nbsp.csv', ['Smoke suite', 'Smoke\u00a0suite'], /"Smoke\\u00a0suite" holds a no-break space/],
  ['stryker.json', ['adds and rounds']],
  ['edge-list.csv --format edges', ['hub']],
  ['list-of-sets.json --transpose', ['3']],
  ['uncovered-column.csv --skip-uncovered', ['t2'], /Skipped 1 element .*"line3"/],
  ['hit-counts.csv --format csv-matrix', ['t2', 't3'], /count above 0/],
  ['empty-among-many/*', ['empty-among-many/a.dat'], /b\.dat: the file is empty/],
  ['glued.lcov', ['b']],
  ['maps/* --set-per-file', ['maps/in2']],
  ['go/* --set-per-file', ['go/b.out']],
])('solves %s', async (line, cover, warning?) => {
  const result = await solve(line);
  expect(result).toMatchObject({ code: 0, cover });
  if (warning) expect(result.warnings[0]).toMatch(warning);
  else expect(result.warnings).toEqual([]);
});

it.each([
  ['bare-matrix.csv --format csv-matrix', /no header[^]*--no-header/],
  ['spaced-matrix.txt', /0\/1 matrix[^]*--format matrix --transpose/],
  ['cost-then-elements.txt', /start with a cost/],
  ['cost-then-elements.txt --format lines', /start with a cost/],
  ['list-of-sets.json', /--transpose[^]*--no-transpose/],
  ['uncovered-column.csv', /"line3".*--skip-uncovered/],
  ['edge-list.csv', /--format edges/],
  ['maps/*', /--set-per-file/],
  ['cobertura.xml', /coverage XML.*LCOV/],
  ['python-dict.txt', /Python, not JSON/],
])('refuses %s', async (line, reason) => {
  expect(await solve(line)).toMatchObject({
    code: 2,
    cover: [],
    stderr: expect.stringMatching(reason),
  });
});

it('shows both sides of what it read, and says which way it read an object', async () => {
  const { cover, stderr } = await solve('set-to-elements.json');
  expect(cover).toEqual(['nuts']);
  expect(stderr).toMatch(/elements such as "north depot".*, sets such as "bolts"/);
  expect(stderr).toContain('--transpose');
});

it('tells a METIS graph from hMETIS by its name, or asks', async () => {
  const { cover } = await solve('metis.graph');
  const edges = ['1 2', '1 3', '2 3', '3 4', '4 5', '4 6', '5 6'];
  expect(cover).toHaveLength(4);
  expect(edges.filter((edge) => !edge.split(' ').some((end) => cover.includes(end)))).toEqual([]);
  expect((await solve('metis.graph --format hmetis')).warnings[0]).toContain('--format metis');

  const path = scratch();
  writeFileSync(path('unnamed'), '6 7\n2 3\n1 3\n1 2 4\n3 5 6\n4 6\n4 5\n');
  expect((await solve('unnamed', path())).stderr).toMatch(/--format hmetis[^]*--format metis/);
});

it('takes the price of a vendor from its row', async () => {
  const line = `solve ${PARTS} --list-separator , --cost-column price --json`;
  const { stdout } = await callCli(line.split(' '), inputs);
  expect(JSON.parse(stdout)).toMatchObject({ cover: ['Cedar'], cost: 90 });
});

it.skipIf(process.platform === 'win32')(
  'gives a conversion of costs and lists that works',
  async () => {
    const command = /awk .*/.exec((await solve('cost-then-elements.txt')).stderr)![0];
    const path = scratch();
    writeFileSync(
      path('a.csv'),
      execFileSync('sh', ['-c', `${command} cost-then-elements.txt`], { cwd: inputs }),
    );
    expect(await solve('a.csv --weighted', path())).toMatchObject({ cover: ['3'], warnings: [] });
  },
);

it('minds the length of a path only if it has a hit', async () => {
  const path = scratch();
  const lcov = (hits) =>
    `TN:a\nSF:data:${'x'.repeat(5000)}\nDA:1,${hits}\nend_of_record\nSF:x.js\nDA:1,1\nend_of_record\n` +
    'TN:b\nSF:x.js\nDA:1,1\nDA:2,1\nend_of_record\n';
  writeFileSync(path('missed.lcov'), lcov(0));
  writeFileSync(path('hit.lcov'), lcov(1));
  expect((await solve('missed.lcov', path())).cover).toEqual(['b']);
  expect((await solve('hit.lcov', path())).stderr).toMatch(/line 3: .*4,096/);
  expect((await solve('hit.lcov --exclude data:*', path())).cover).toEqual(['b']);
});

it('takes the operations of JSON Lines in any case', async () => {
  const path = scratch();
  const updates = [
    { op: 'INSERT', element: 'a', sets: ['s'] },
    { op: 'Add', element: 'b', sets: ['t'] },
    { op: 'DELETE', element: 'a' },
  ];
  writeFileSync(path('a.jsonl'), updates.map((update) => JSON.stringify(update)).join('\n'));
  expect((await solve('a.jsonl', path())).cover).toEqual(['t']);
});
