// Runs under a file size limit of at most 1 MiB. Prints the last acknowledged seq.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { openStore } from '../../../dist/src/index.js';

const [path] = process.argv.slice(2);
const store = await openStore(path, { seed: 'test', onWarning: () => {} });
const batch = (prefix, length) =>
  Array.from({ length }, (_, n) => ({
    op: 'insert',
    // Random, so that a snapshot is large even when compressed.
    element: `${prefix} ${n} ${randomBytes(450).toString('hex')}`,
    sets: [n % 7],
  }));
async function* stream(updates) {
  yield updates;
}

await store.insert('first', ['x']);
await assert.rejects(store.apply(batch('too much', 2000)), { code: 'STORAGE' });
await assert.rejects(store.apply(stream(batch('too much', 2000))), { code: 'STORAGE' });
assert.deepEqual(store.elements(), ['first']);
let { seq } = await store.insert('second', ['y']);

await assert.rejects(
  async () => {
    for (;;) ({ seq } = await store.apply(batch(seq, 20)));
  },
  { code: 'STORAGE' },
);
assert.equal(store.stats().seq, seq);
assert.equal((await store.verify()).seq, seq);
await assert.rejects(store.snapshot(), { code: 'STORAGE' });
await store.close();
console.log(seq);
