import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { readInstance, writeInstance } from '../../src/formats/index.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';

const PIECES = [
  'a',
  '7',
  '007',
  '1',
  '2',
  ' ',
  '\t',
  '\n',
  '\r',
  '\0',
  '\x1b',
  '\x85',
  '\u00a0',
  '\ufeff',
  '\u2028',
  '\u202e',
  '=',
  '+',
  '-',
  '@',
  "'",
  '"',
  ',',
  ';',
  '|',
  '#',
  '\\',
  '\\u0041',
  'é',
  '😀',
  'element',
  'set',
  'insert',
  'op',
  'c',
  '="1"',
];

function write(instance: Map<string, string[]>, format, cover: string[] = []) {
  const view = {
    elements: () => [...instance.keys()].toSorted(),
    setsOf: (element) => instance.get(element)!,
    cover: () => cover,
  };
  return [...writeInstance(view, format)].join('');
}

function awkwardInstance(seed) {
  const random = seeded(seed);
  const id = () =>
    range(random.between(1, 3))
      .map(() => random.pick(PIECES))
      .join('');
  return new Map(
    range(random.between(1, 25)).map(() => [
      id(),
      [...new Set(range(random.between(1, 3)).map(id))],
    ]),
  );
}

describe.each(['jsonl', 'csv', 'pace'])('%s', (format) => {
  const readBack = async (instance) =>
    (await readInstance(Buffer.from(write(instance, format)))).elements;

  it('reads back as the same instance, with no options', async () => {
    for (const instance of range(60).map(awkwardInstance))
      expect(await readBack(instance)).toEqual(instance);
  });

  it('reads back an empty instance, the longest id and ids that look like a header', async () => {
    for (const entries of [
      [],
      [['\0'.repeat(4096), ['=']]],
      [['element', ['set']]],
      [['insert', ['0', '1']]],
    ]) {
      const instance = new Map(entries as [string, string[]][]);
      expect(await readBack(instance)).toEqual(instance);
    }
  });

  it('cannot drive a terminal', () => {
    for (const instance of range(30).map(awkwardInstance)) {
      expect(write(instance, format).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
    }
  });
});

it('writes no CSV cell that a spreadsheet would run, whichever delimiter it expects', () => {
  for (const instance of range(60).map(awkwardInstance)) {
    const text = write(instance, 'csv');
    for (const cell of parse(text).flat()) expect(cell).not.toMatch(/^\s*[=+\-@]/);
    expect(text).not.toMatch(/;[ "]*[=+\-@]/);
  }
});

it('leaves ordinary CSV cells alone', () => {
  expect(write(new Map([["it's", ['007', 'a,b', 'C:\\x', '=1+1']]]), 'csv')).toBe(
    `element,set\nit's,007\nit's,"a,b"\nit's,C:\\x\nit's,'=1+1\n`,
  );
});

it('gives a PACE file back as it came', async () => {
  const text = `p hs 20 11\n${range(11)
    .map((n) => `${n + 10} 3\n`)
    .join('')}`;
  const { elements } = await readInstance(Buffer.from(text));
  expect(write(elements, 'pace')).toBe(text);
  expect(write(elements, 'pace-solution', ['20', '3'])).toBe('2\n3\n20\n');
});

it('numbers named sets alike in a PACE instance and its solution', () => {
  const instance = new Map([
    ['a', ['x', '1']],
    ['b', ['y']],
  ]);
  expect(write(instance, 'pace').replace(/^c .*\n/gm, '')).toBe('p hs 3 2\n2 1\n3\n');
  expect(write(instance, 'pace-solution', ['1', 'y'])).toBe('2\n1\n3\nc coverlog set 3 "y"\n');
});

it('refuses an unknown format', () => {
  expect(() => write(new Map(), 'xml')).toThrow('expected one of jsonl, csv, pace, pace-solution');
});
