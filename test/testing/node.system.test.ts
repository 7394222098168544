import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { changes, idsOf, shop } from './javascript.js';
import { type Change, describeRunners, Project, project, testChanges } from './project.js';

const HEADER = "import { test } from 'node:test';";
const MANIFEST = { 'package.json': '{ "type": "module" }' };
const SHOP = { ...shop(HEADER, 'js'), ...MANIFEST };
const { total, count, all } = idsOf('js');

describe('what a change makes stale', () =>
  testChanges(() => new Project(SHOP, ['node', '--test']), all, [
    ...changes('js', '--no-warnings'),
    [
      'an import of a name that is not there',
      {
        'src/cart.js': [
          'const TAX',
          "import { gone } from './quiet.js';\nconst unused = () => gone;\nconst TAX",
        ],
      },
      [total, count],
    ],
    ...[
      "{ gone } from './quiet.js'",
      "nothing from './quiet.js'",
      "{ nothing } from './quiet'",
      "{ gone } from 'node:fs'",
    ].map((text): Change => [
      `an unused import of ${text}, which Node refuses`,
      { 'src/cart.js': ['const TAX', `import ${text};\nconst TAX`] },
      [total, count],
    ]),
    [
      'a new import of a file that throws',
      {
        'src/cart.js': ['const TAX', "import './bad.js';\nconst TAX"],
        'src/bad.js': 'export const a = b;',
      },
      [total, count],
    ],
    ['a file that an import could come to mean', { 'src/cart.ts': '' }, all],
  ]));

test('CommonJS, a reporter of the user, and a file that exits badly', async () => {
  const files = {
    'sum.js': 'exports.add = (a, b) => a + b;\nexports.other = () => 1;',
    'test/add.js': "require('node:test')('add', () => require('../sum.js').add(1, 2));",
    'test/exit.js': "require('node:test')('exit', () => void (process.exitCode = 3));",
  };
  const old = project(files, [
    'node',
    '--test',
    '--test-reporter',
    'tap',
    '--test-reporter-destination=tap.log',
    'test',
  ]);
  expect(await old.test()).toMatchObject({ code: 1, failed: ['test/exit.js'] });
  expect(readFileSync(old.path('tap.log'), 'utf8')).toContain('ok 1 - add');
  expect(await old.staleAfter({ 'sum.js': ['=> 1', '=> 2'] })).toEqual(['test/exit.js']);
  expect(await old.staleAfter({ 'sum.js': ['a + b', 'a - b'] })).toEqual([
    'test/add.js',
    'test/exit.js',
  ]);
});

test('a test depends on what it looks at without running it', async () => {
  const check = (imports: string, body: string) =>
    `import { cpSync, existsSync, readdirSync } from 'node:fs';\nimport ${imports};\n${body};`;
  const looking = project(
    {
      ...MANIFEST,
      'a.js': 'export const v = () => 1;\nexport function f(a, b) { return a; }',
      'index.js': "export * from './a.js';",
      'test/star.js': check("{ v } from '../index.js'", 'v()'),
      'test/length.js': check("{ f } from '../a.js'", 'f.length'),
      'test/version.cjs': "require('../package.json').version;",
      'plugins/deep/one.js': '',
      'all.js': "export * as all from './b.js';",
      'b.js': 'export function one() {}',
      'test/deep.js': check("'node:os'", "readdirSync('plugins', { recursive: true })"),
      'test/keys.js': check("{ all } from '../all.js'", 'Object.keys(all)'),
      'test/copy.js': check("'node:os'", "cpSync('docs', 'coverage', { recursive: true })"),
      'docs/guide.md': 'One.',
      'test/optional.cjs': "try { require('../local'); } catch {}",
      'test/exists.js': check("'node:os'", "existsSync('plugin.js')"),
    },
    ['node', '--test'],
  );

  await looking.pass();
  expect(await looking.staleAfter({ 'index.js': [';', ';\nexport function v() {}'] })).toEqual([
    'test/star.js',
  ]);
  expect(await looking.staleAfter({ 'a.js': ['a, b', 'a'] })).toEqual(['test/length.js']);
  expect(await looking.staleAfter({ 'package.json': ['{', '{ "version": "2.0.0",'] })).toEqual([
    'test/version.cjs',
  ]);
  expect(
    await looking.staleAfter({
      'plugin.js': '',
      'local.js': '',
      'docs/guide.md': 'Two.',
      'plugins/deep/two.js': '',
      'b.js': ['export', 'export function two() {}\nexport'],
    }),
  ).toEqual([
    'test/copy.js',
    'test/deep.js',
    'test/exists.js',
    'test/keys.js',
    'test/optional.cjs',
  ]);
});

describeRunners('TypeScript', () =>
  test("through tsx, by the project's own script", async () => {
    const manifest = {
      type: 'module',
      scripts: { test: 'node --import tsx --test "**/*.test.ts"' },
    };
    const typed = project({
      ...shop(HEADER, 'ts'),
      'package.json': JSON.stringify(manifest),
    }).withRunners();
    const ids = idsOf('ts');
    expect(await typed.pass()).toEqual(ids.all);
    expect(await typed.staleAfter({ 'src/cart.ts': ['n: number', 'n: any /* any */'] })).toEqual(
      [],
    );
    expect(await typed.staleAfter({ 'src/cart.ts': ['amount - 1', 'amount - 2'] })).toEqual([
      ids.total,
    ]);
  }),
);
