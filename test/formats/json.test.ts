import { expect, it } from 'vitest';
import { readInstance } from '../../src/formats/index.js';
import { inPieces, read, refusal, updatesOf, warningsOf } from './helpers.js';

it('makes ids strings, and keeps deleteAt', async () => {
  expect(await updatesOf('{"sets":[1,"01"],"element":7,"op":"insert","deleteAt":2}')).toEqual([
    { op: 'insert', element: '7', sets: ['1', '01'], deleteAt: 2 },
  ]);
});

it('keeps the order of keys, and merges repeated ones', async () => {
  const text = '{"9":["a"],"__proto__":["b"],"1":["c"],"9":["d"],"op":["e"]}';
  const { elements } = await readInstance(Buffer.from(text));
  expect([...elements]).toEqual([
    ['9', ['a', 'd']],
    ['__proto__', ['b']],
    ['1', ['c']],
    ['op', ['e']],
  ]);
});

it('is not misled by brackets, quotes and commas in ids, wherever a chunk ends', async () => {
  const instance = { 'a\\': ['],"', '\\"}'], '{é': [',#/'] };
  expect(await read(inPieces(JSON.stringify(instance), 1))).toEqual(instance);
});

it.each([
  ['{"op":"delete","element":9007199254740993}', /line 1: a number is too large/],
  ['{\n"a": [1],\n"b": [12345678901234567890]\n}', /line 3: a number is too large/],
  [
    '{"op":"insert","element":"a","sets":[1]}\n\n{"op":"insert","ele',
    /line 3: .* is not valid JSON/,
  ],
  ['{"op":"insert","element":"a","sets":[]}', /line 1: .*in no set.*--skip-uncovered/],
  ['{"op":"insert","element":"a","sets":[1],"cost":2}', /line 1: .*unknown field "cost"/],
  ['{\n  "op": "delete",\n  "element": "a"\n}', /line 1: .*jq -c/],
  ['[\n{"op":"insert","element":"a","sets":[1]},\n', /line 3: the file ends early/],
  ['{"a":[1],\n"b":[]}', /line 2: element "b" is in no set/],
  ['{"updates":[{"op":"delete","element":1}]}', /line 1: .*wrapped in the key "updates"/],
  ['{\n"log": [\n{"op":"delete","element":1}]}', /line 2: .*wrapped in the key "log"/],
  ['{"element":"a","sets":null}', /line 1: .*op is missing/],
  ['{"a":"s"}', /line 1: expected an array of sets/],
  ['{"a":[1],}', /line 1: .*a comma too many/],
  ['{"a":[1]}\n{"b":[1]}', /line 2: the file goes on/],
  ['{"\\ud800":[1]}', /line 1: .*not well-formed/],
])('refuses %j', async (text, expected) => {
  expect(await refusal(text)).toMatch(new RegExp(`^BAD_FILE input ${expected.source}`));
});

it('reads records as data frames write them', async () => {
  const records = [
    '{"element":"a","sets":["s"]}',
    '{"op":"insert","element":"b","sets":["s"],"deleteAt":null}',
    '{"op":"delete","element":"a","sets":null,"deleteAt":null}',
  ];
  for (const text of [records.join('\n'), `[${records.join()}]`]) {
    expect(await updatesOf(text)).toEqual([
      { op: 'insert', element: 'a', sets: ['s'] },
      { op: 'insert', element: 'b', sets: ['s'] },
      { op: 'delete', element: 'a' },
    ]);
  }
});

it('warns once that an instance holds no forecasts', async () => {
  const text = '{"element":1,"sets":[1],"deleteAt":3}\n{"element":2,"sets":[1],"deleteAt":4}';
  expect(await warningsOf(text)).toEqual([expect.stringContaining('line 1: deleteAt is ignored')]);
});
