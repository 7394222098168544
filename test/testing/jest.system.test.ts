import { describe, expect, test } from 'vitest';
import { changes, idsOf, shop } from './javascript.js';
import { describeRunners, type Edits, Project, project, testChanges } from './project.js';

const config = (options: object) => ({
  'package.json': JSON.stringify({ jest: { cacheDirectory: 'node_modules/.cache', ...options } }),
});
const SHOP = {
  ...shop('', 'js'),
  ...config({}),
  '.babelrc': '{ "plugins": ["@babel/plugin-transform-modules-commonjs"] }',
};
const BUG = (ending: string): Edits => ({
  [`src/cart.${ending}`]: ['amount + TAX', 'amount - TAX'],
});

describeRunners('Jest', () => {
  const { total, count, all } = idsOf('js');
  describe('what a change makes stale', () =>
    testChanges(() => new Project(SHOP, ['jest', '-i']).withRunners(), all, [
      ...changes('js', '--resetMocks'),
      ['the configuration', { 'babel.config.js': 'module.exports = {};' }, all],
    ]));

  test('with workers, set-up files and the global set-up count for all', async () => {
    const files = {
      ...SHOP,
      ...config({ globalSetup: './global.js', setupFiles: ['./each.js'], collectCoverage: true }),
      'global.js': "module.exports = async () => require('./port.js')();",
      'port.js': 'module.exports = () => 1;',
      'each.js': 'const prepare = () => 1;\nprepare();',
    };
    const set = project(files, ['jest', '-w', '2']).withRunners();
    await set.pass();
    expect(await set.staleAfter({ 'port.js': ['1', '2'] })).toEqual(all);
    expect(await set.staleAfter({ 'each.js': ['1', '2'] })).toEqual(all);
    set.edit(BUG('js'));
    expect(await set.test()).toMatchObject({ code: 1, ran: [total], failed: [total] });
    expect(await set.stale()).toEqual([total]);
    expect(await set.stale()).not.toContain(count);
  });

  test('ts-jest, whose constant enums are never loaded', async () => {
    const files = {
      ...shop('', 'ts'),
      ...config({
        transform: { '\\.ts$': ['ts-jest', { diagnostics: false }] },
        moduleNameMapper: { '^(\\..*)\\.js$': '$1' },
      }),
      'tsconfig.json':
        '{ "compilerOptions": { "target": "es2016", "types": [], "lib": ["es5"], "esModuleInterop": true } }',
      'src/sizes.ts': 'export const enum Size { Small = 1 }',
    };
    const ids = idsOf('ts');
    const typed = project(files, ['jest', '-i']).withRunners();
    expect(await typed.pass()).toEqual(ids.all);
    expect(await typed.staleAfter({ 'src/cart.ts': ['n: number', 'n: any /* any */'] })).toEqual(
      [],
    );
    expect(await typed.staleAfter({ 'src/cart.ts': ['2 * n', '3 * n'] })).toEqual([
      ids.count,
      ids.total,
    ]);
    expect(await typed.staleAfter(BUG('ts'))).toEqual([ids.total]);
    expect(await typed.staleAfter({ 'src/sizes.ts': ['1', '2'] })).toEqual(ids.all);
  });
});
