import assert from 'node:assert/strict';
import { createReadStream, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { openStore } from 'coverlog';
import {
  type CheckedUpdate,
  CoverError,
  EXPORT_FORMATS,
  type ExportFormat,
  type Format,
  FORMATS,
  type Instance,
  type InstanceView,
  readInstance,
  type ReadOptions,
  type ReadProgress,
  type ReadSummary,
  readUpdates,
  type Source,
  type UpdateReader,
  writeInstance,
} from 'coverlog/formats';
import { all, has, refused } from './check.js';

const read = async (text: string, options: ReadOptions) =>
  Object.fromEntries(
    (await readInstance(Buffer.from(text, 'latin1'), { onWarning() {}, ...options })).elements,
  );

const named = { a: ['x', 'y'] };
const numbered = { 1: ['1', '2'] };
const samples: [Format, string, object][] = [
  ['jsonl', '{"op":"insert","element":"a","sets":["x","y"]}\n', named],
  ['json', '{"a":["x","y"]}', named],
  ['csv', 'element,set\na,x\na,y\n', named],
  ['tsv', 'element\tset\na\tx\na\ty\n', named],
  ['csv-pairs', 'element,set\na,x\na,y\n', named],
  ['csv-rows', 'element,sets\na,x,y\n', named],
  ['csv-matrix', 'element,x,y,z\na,1,1,0\n', named],
  ['csv-log', 'op,element,sets\ninsert,b,z\ninsert,a,x,y\ndelete,b\n', named],
  ['lcov', 'TN:t\nSF:a.js\nDA:1,1\nDA:2,0\nend_of_record\n', { 'a.js:1': ['t'] }],
  ['dynsc', '# 1 1 2 2\n0 1 1 2\n', numbered],
  ['dynmatch', '# 3 1\n1 2 1\n', { '1-2': ['1', '2'] }],
  ['scp', '1 2\n5 9\n2 1 2\n', numbered],
  ['rail', '1 2\n5 1 1\n9 1 1\n', numbered],
  ['steiner', '3 1\n1 2 3\n', { 1: ['1', '2', '3'] }],
  ['pace', 'p hs 2 1\n1 2\n', numbered],
  ['hmetis', '1 2\n1 2\n', numbered],
  ['lines', '1\n1\n', numbered],
  ['edges', '1 2\n', numbered],
];
for (const [format, text, elements] of samples) {
  assert.ok(FORMATS.includes(format), format);
  assert.deepEqual(await read(text, { format }), elements, format);
}
const optioned: [ReadOptions, string, object][] = [
  [{ transpose: true }, '{"x":["a"],"y":["a"]}', named],
  [{ encoding: 'windows-1251' }, 'element,set\n\xe0,x\n', { а: ['x'] }],
  [{ delimiter: ':' }, 'element:set\na:x\na:y\n', named],
  [{ format: 'csv-pairs', header: false }, 'a,x\na,y\n', named],
  [{ format: 'csv-pairs', header: true }, 'one,two\na,x\na,y\n', named],
  [{ elementColumn: 'line', setColumn: 1 }, 'test,line\nx,a\ny,a\n', named],
  [{ opColumn: 'what' }, 'what,element,sets\ninsert,a,x,y\n', named],
  [{ listSeparator: '+' }, 'element,sets\na,x+y\n', named],
];
for (const [options, text, elements] of optioned)
  assert.deepEqual(await read(text, options), elements, text);

writeFileSync('pairs.csv.gz', gzipSync('element,set\na,x\n'));
const sources: Source[] = [
  'pairs.csv.gz',
  createReadStream('pairs.csv.gz'),
  Buffer.from('{"a":["y"]}'),
];
const instance: Instance = await readInstance(sources, { name: ['one', 'two', 'three'] });
assert.deepEqual(instance.elements, new Map(Object.entries(named)));
has(instance.summary, { format: 'mixed' });

let progress: ReadProgress | undefined;
const line = Buffer.from(samples[0][1]);
const reader: UpdateReader = readUpdates(line, {
  name: 'day',
  onProgress: (now) => (progress = now),
});
const [[update]]: CheckedUpdate[][] = await all(reader);
assert.ok(update.op === 'insert');
has(update, { element: 'a', sets: ['x', 'y'] });
assert.deepEqual(
  [reader.locate(0), progress?.bytesRead, progress?.totalBytes],
  ['day line 1', line.length, line.length],
);
const summary: ReadSummary = reader.summary();
has(summary, {
  format: 'jsonl',
  inserts: 1,
  deletes: 0,
  sets: 2,
  setsExact: true,
  maxFrequency: 2,
});

const store = await openStore(':memory:');
has(await store.apply(readUpdates('pairs.csv.gz')), { seq: 1 });
await store.sync(instance.elements);
const own: InstanceView = { elements: () => ['a'], setsOf: () => ['x', 'y'], cover: () => ['y'] };
for (const format of ['jsonl', 'csv', 'pace'] satisfies ExportFormat[]) {
  assert.ok(EXPORT_FORMATS.includes(format));
  for (const view of [store, own])
    assert.deepEqual(await read([...writeInstance(view, format)].join(''), {}), named);
}
assert.match([...writeInstance(own, 'pace-solution')].join(''), /^1\n2\n/m);
await store.close();

assert.ok(
  (await refused('BAD_FILE', () => read('{"a":', { format: 'json' }))) instanceof CoverError,
);
await refused('UNKNOWN_FORMAT', () => read('what is this', {}));
