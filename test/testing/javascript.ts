// One project, and the changes to it, for every runner of JavaScript.
import type { Change, Edits } from './project.js';

/** `header` makes `test` known to a test file. */
export function shop(header: string, ending: 'js' | 'ts'): Edits {
  const typed = (text: string) => (ending === 'ts' ? text : '');
  const testFile = (body: string) =>
    `${header}\nimport { strict as assert } from 'node:assert';\n${body}\n`;
  return {
    'README.md': 'A shop.\n',
    'notes.md': 'Read by a test.\n',
    'prices.csv': 'tea,3\n',
    [`src/quiet.${ending}`]: 'export function nothing() {}\n',
    [`src/loud.${ending}`]: 'Object.assign(globalThis, { loud: true });\nexport const loud = 1;\n',
    [`src/cart.${ending}`]: `
const TAX = 2;
function double(n${typed(': number')}) {
  return 2 * n;
}
export const FEE = double(1);

export function total(prices${typed(': number[]')}, member = false) {
  const amount = prices.reduce((sum, price) => sum + price, 0);
  return member ? amount - 1 : amount + TAX;
}

export const count = (items${typed(': unknown[]')}) => Number(items.length);

export class Base {
  name() {
    return 'base';
  }
}

export class Cart extends Base {
  size() {
    return 0;
  }
}
`,
    [`src/labels.${ending}`]: `export const label = (word${typed(': string')}) => (n${typed(': number')}) => word.repeat(n);\n`,
    [`test/total.test.${ending}`]: testFile(
      `import { total } from '../src/cart.js';\ntest('total', () => assert.equal(total([5]), 7));`,
    ),
    [`test/it's "count".test.${ending}`]: testFile(
      `import { Cart, count } from '../src/cart.js';\ntest('count', () => assert.equal(count([]) + new Cart().name(), '0base'));`,
    ),
    [`-labels.test.${ending}`]: testFile(`import { readFileSync } from 'node:fs';
import * as labels from './src/labels.js';
test('labels', () => {
  assert.equal(Object.keys(labels).length + typeof labels.label('a'), '1function');
  assert.match(readFileSync('notes.md', 'utf8'), /Read/);
});`),
  };
}

export function idsOf(ending: string) {
  const [total, count, labels] = ['test/total', `test/it's "count"`, '-labels'].map(
    (name) => `${name}.test.${ending}`,
  );
  return { total, count, labels, all: [labels, count, total] };
}

/** `argument` is one that the runner takes, and that may change a result. */
export function changes(ending: 'js' | 'ts', argument: string): Change[] {
  const { total, count, labels, all } = idsOf(ending);
  const cart = (from: string, to: string): Edits => ({ [`src/cart.${ending}`]: [from, to] });
  const added = (text: string) => cart('const TAX', `${text}\nconst TAX`);
  const typed =
    ending === 'ts' ? 'interface Unused {}\nconst TAX: number = 2 as number' : 'const TAX = 2';
  return [
    [
      'comments, layout, types and prose',
      { ...cart('const TAX = 2', `// The tax.\n\n${typed}`), 'README.md': 'New.' },
      [],
    ],
    ['a body', cart('amount - 1', 'amount - 2'), [total]],
    ['a signature', cart('member = false', 'member = true'), [total]],
    [
      'a function that only returns another',
      { [`src/labels.${ending}`]: ['(word', '(_, word'] },
      [labels],
    ],
    ['a function that ran on import', cart('2 * n', '3 * n'), [total, count]],
    [
      'a new function, method and import',
      cart(
        'export class Base {',
        "import { nothing } from './quiet.js';\nexport const fresh = () => nothing();\nexport class Base {\n  other() {}",
      ),
      [],
    ],
    [
      'a new export of a module that a test lists',
      { [`src/labels.${ending}`]: ['export', 'export function more() {}\nexport'] },
      [labels],
    ],
    ['a new function that shadows', added('function Number() {}'), [count]],
    ['a new method that overrides', cart('size()', 'name() {}\n  size()'), [total, count]],
    ['a new import with effects', added("import './loud.js';"), [total, count]],
    ['a constant', cart('TAX = 2', 'TAX = 3'), [total, count]],
    ['a test file', { [total]: ['[5]', '[6]'] }, [total]],
    ['prose that a test reads', { 'notes.md': 'Other.' }, [labels]],
    ['a data file', { 'prices.csv': 'tea,4\n' }, all],
    ['a lock file', { 'package-lock.json': '{}' }, all],
    ['a new file that the runner finds by itself', { '__mocks__/fs.js': '' }, all],
    ["the runner's arguments", {}, all, [argument]],
    ['a file that does not parse', cart('TAX = 2', 'TAX = ('), [total, count]],
  ];
}
