import { expect, it } from 'vitest';
import { read, refusal, warningsOf } from './helpers.js';

const table = (cell, name = 'sets') => `element,${name}\na,"${cell.replaceAll('"', '""')}"\n`;

it.each([
  ['{s1,s2}', ['s1', 's2']],
  ["{'s1', 's2'}", ['s1', 's2']],
  ["('s1', 's2')", ['s1', 's2']],
  ["('s1',)", ['s1']],
  [`{"a, \\"b",it's,2024-01}`, ['a, "b', "it's", '2024-01']],
])('reads the list %s, with or without a separator', async (cell, sets) => {
  expect(await read(table(cell))).toEqual({ a: sets });
  expect(await warningsOf(table(cell))).toEqual([]);
  expect(await read(table(cell), { listSeparator: ',' })).toEqual({ a: sets });
});

it.each(['{s1,NULL}', '{NULL}', '{{a,b},{c,d}}', '{"a": 1}', '[1-2]'])(
  'refuses %s',
  async (cell) => {
    expect(await refusal(table(cell))).toMatch(/^UNKNOWN_FORMAT .*one id or several/);
  },
);

it.each([
  ['\\n', '\n'],
  ['\\t', '\t'],
  ['tab', '\t'],
])('takes %s as a separator', async (listSeparator, text) => {
  expect(await read(table(`s${text}t`), { listSeparator })).toEqual({ a: ['s', 't'] });
  expect(await warningsOf(table(`s${text}t`), { listSeparator })).toEqual([]);
});

it('keeps a cell under "set" whole, and warns once however far down it is', async () => {
  const text = `element,set\n${'x,s1\n'.repeat(600)}a,s1;s2\nb,"s1, s2"\n`;
  expect(await read(text)).toEqual({ x: ['s1'], a: ['s1;s2'], b: ['s1, s2'] });
  expect(await warningsOf(text)).toEqual([expect.stringMatching(/line 602: .*one id/)]);
  expect(await warningsOf(text, { listSeparator: 'none' })).toEqual([]);
});

it.each([
  [table('s;t'), 'occurs in no cell', { listSeparator: '/' }],
  [table('[s;t]'), 'brackets stay', { listSeparator: ';' }],
  [table('{s}'), 'are read as lists', {}],
  ['element,sets\na,{s,t}\n', 'quotes around a whole list', {}],
])('warns of %j', async (text, warning, options) => {
  expect(await warningsOf(text, options)).toEqual([expect.stringContaining(warning)]);
});
