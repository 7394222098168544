import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { changes, idsOf, shop } from './javascript.js';
import { describeRunners, type Edits, Project, project, testChanges } from './project.js';

const HEADER = "import { test, vi, expect } from 'vitest';";
const SHOP = { ...shop(HEADER, 'ts'), 'package.json': '{ "type": "module" }' };
const { total, count, all } = idsOf('ts');
const config = (options: string) => ({
  'vitest.config.js': `export default { test: ${options} };`,
});
const vitest = (files: Edits) => project({ ...SHOP, ...files }, ['vitest']).withRunners();
const BUG: Edits = { 'src/cart.ts': ['amount + TAX', 'amount - TAX'] };

describe('what a change makes stale', () =>
  testChanges(() => new Project(SHOP, ['vitest', 'run']).withRunners(), all, [
    ...changes('ts', '--globals'),
    ['the configuration', config('{}'), all],
  ]));

test('projects that share a file have a record each, and one without isolation loses no imports', async () => {
  const projects =
    "[{ test: { name: 'a', isolate: false, maxWorkers: 1, pool: 'threads' } }, { test: { name: 'b', include: ['test/total*'], pool: 'vmThreads', sequence: { groupOrder: 1 } } }]";
  const both = vitest(config(`{ projects: ${projects} }`));
  expect(await both.pass()).toHaveLength(4);
  expect(await both.staleAfter({ 'src/cart.ts': ['2 * n', '3 * n'] })).toEqual([
    `${count}::a`,
    `${total}::a`,
    `${total}::b`,
  ]);
  expect(await both.staleAfter({ 'src/cart.ts': ['.length', '.size'] })).toEqual([`${count}::a`]);
  both.edit(BUG);
  const { code, ran, failed } = await both.test();
  expect(ran).toHaveLength(2);
  expect([code, failed.sort()]).toEqual([1, [`${total}::a`, `${total}::b`]]);
});

test('set-up files and the global set-up count for all, and a process for its own test', async () => {
  const set = vitest({
    ...config("{ globalSetup: 'global.js', setupFiles: 'each.js' }"),
    'global.js': "import { port } from './port.js';\nexport default () => void port();",
    'port.js': 'export const port = () => 1;',
    'each.js': 'const prepare = () => 1;\nprepare();',
    'child.test.js': `${HEADER}\nimport { execSync } from 'node:child_process';\ntest('child', () => void execSync('true'));`,
  });
  const everything = await set.pass();
  expect((await set.test(['--dry-run'])).stale).toEqual([
    { test: 'child.test.js', why: 'it starts a process' },
  ]);
  expect(await set.staleAfter({ 'port.js': ['1', '2'] })).toEqual(everything);
  expect(await set.staleAfter({ 'each.js': ['1', '2'] })).toEqual(everything);
});

test('a global set-up that starts a process may have seen any file', async () => {
  const built = vitest({
    ...config("{ globalSetup: 'global.js' }"),
    'global.js':
      "import { execSync } from 'node:child_process';\nexport default () => void execSync('true');",
  });
  await built.pass();
  expect(await built.stale()).toEqual([]);
  expect(await built.staleAfter({ 'src/quiet.ts': '' })).toEqual(all);
});

test('an unhandled rejection, or a filter of names, leaves no file fresh', async () => {
  const sloppy = vitest({
    'late.test.js': `${HEADER}\ntest('late', async () => { Promise.reject(new Error('late')); await new Promise((go) => setTimeout(go, 20)); });`,
  });
  expect(await sloppy.test([], ['late'])).toMatchObject({ code: 1, failed: ['late.test.js'] });
  expect(await sloppy.pass([], ['test/total', '-t', 'total'])).toEqual([total]);
  expect(await sloppy.stale()).toHaveLength(4);
});

test('a snapshot belongs to its test', async () => {
  const snapped = vitest({
    'snap.test.js': `${HEADER}\ntest('snap', () => expect(1).toMatchSnapshot());`,
    'file.test.js': `${HEADER}\ntest('file', () => expect('a()').toMatchFileSnapshot('out.js'));`,
    'out.js': 'a()',
    '__snapshots__/snap.test.js.snap': '// Vitest Snapshot v1\n\nexports[`snap 1`] = `1`;\n',
  });
  await snapped.pass();
  expect(
    await snapped.staleAfter({
      '__snapshots__/snap.test.js.snap': ['`1`', '`2`'],
      'out.js': 'b()',
    }),
  ).toEqual(['file.test.js', 'snap.test.js']);
});

test('configuration counts wherever in the repository it is kept', async () => {
  const repo = project({
    '.gitignore': '.env\nnode_modules\n',
    'shared/package.json': '{ "name": "shared", "type": "module", "exports": "./index.js" }',
    'shared/index.js': "export default { test: { globals: true, projects: ['inner'] } };",
    'shared/base.json': '{}',
    'app/package.json': '{ "type": "module" }',
    'app/vitest.config.js': "export { default } from 'shared';",
    'app/inner/vitest.config.js': 'export default {};',
    'app/inner/.env': 'VITE_MODE=one',
    'app/inner/a.test.js': `${HEADER}\ntest('a', () => {});`,
  }).withRunners();
  symlinkSync(repo.path('shared'), repo.path('node_modules/shared'));
  repo.git('init', '-q');
  repo.folder = 'app';
  const ran = await repo.pass();
  expect(await repo.stale()).toEqual([]);
  for (const edits of [
    { 'shared/index.js': ['true', 'false'] },
    { 'shared/base.json': '{ "compilerOptions": {} }' },
    { 'app/inner/.env': 'VITE_MODE=two' },
  ] as Edits[])
    expect(await repo.staleAfter(edits)).toEqual(ran);
});

describeRunners('Vite', () =>
  test('a test that builds depends on the code that it bundles', async () => {
    const building = project(
      {
        'package.json': '{ "type": "module" }',
        'entry.js': 'console.log(1);',
        'build.test.js': `${HEADER}
import { build } from 'vite';
test('build', () => build({ logLevel: 'silent', build: { write: false, minify: false, rollupOptions: { input: 'entry.js' } } }));`,
      },
      ['vitest'],
    ).withRunners({ vitest: 3 });
    await building.pass();
    expect((await building.records())['build.test.js'].join()).toContain('entry.js::<file>');
  }),
);

describeRunners('Vitest 3', () =>
  test('runs what is stale, and a file that throws while it is collected has failed', async () => {
    const older = project(SHOP, ['vitest']).withRunners({ vitest: 3 });
    expect(await older.pass()).toHaveLength(all.length);
    older.edit(BUG);
    expect(await older.test()).toMatchObject({ code: 1, ran: [total], failed: [total] });
    older.edit({ [total]: `${HEADER} throw Error('broken');` });
    expect(await older.test()).toMatchObject({ code: 1, ran: [total], failed: [total] });
  }),
);
