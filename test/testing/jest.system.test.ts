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

  test('a test depends on what it mocks, spies on or snapshots, and on the version that it imports', async () => {
    const looking = project(
      {
        ...config({}),
        '.babelrc': SHOP['.babelrc'],
        'db.js': 'exports.get = () => 1;',
        'mailer.js': 'class Mailer { send() {} }\nmodule.exports = Mailer;',
        'mock.test.js': "jest.mock('./db', () => ({}));\ntest('mock', () => {});",
        'spy.test.js': "test('spy', () => void jest.spyOn(require('./mailer').prototype, 'send'));",
        'version.test.js': "import { version } from './package.json';\ntest('it', () => version);",
        'snap.test.js': "test('snap', () => expect('hello').toMatchSnapshot());",
      },
      ['jest', '-i', '--ci=false'],
    ).withRunners();
    await looking.pass();
    // The snapshot was written by that run.
    expect(await looking.pass()).toEqual(['snap.test.js']);
    expect(await looking.stale()).toEqual([]);
    expect(
      await looking.staleAfter({
        'db.js': null,
        'mailer.js': ['send', 'deliver'],
        'package.json': ['{', '{"version":"2.0.0",'],
        '__snapshots__/snap.test.js.snap': ['hello', 'goodbye'],
      }),
    ).toEqual(['mock', 'snap', 'spy', 'version'].map((name) => `${name}.test.js`));
  });

  test.for([
    [29, 1],
    [29, 12e6],
    [30, 12e6],
  ])(
    'in Jest %d, a function counts for every file that runs it, with lists of %d',
    async ([version, length]) => {
      const names = ['a', 'b', 'c', 'd', 'e'].map((name) => `${name}.test.js`);
      // V8 keeps each of these lists, so long ones make counting start afresh.
      const text = `const big = new Array(${length}).fill(0.5);
test('sum', () => {
  const { add } = require('./sum');
  for (let at = 0; at < 1e6; at++) add(big[0], 1);
});`;
      const many = project(
        {
          ...config({ transform: {} }),
          ...Object.fromEntries(names.map((name) => [name, text])),
          'sum.js': 'exports.add = (a, b) => a + b;\nexports.other = () => 1;',
        },
        ['jest', '-i'],
      ).withRunners({ jest: version });
      await many.pass();
      expect(await many.staleAfter({ 'sum.js': ['a + b', 'b + a'] })).toEqual(names);
      expect(await many.staleAfter({ 'sum.js': ['=> 1', '=> 2'] })).toEqual([]);
    },
  );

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
