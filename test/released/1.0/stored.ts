// Uses a store that the release wrote. The test puts it here, with the answers that it gave then.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { openHistory, openStore } from 'coverlog';
import { has } from './check.js';

const lines = readFileSync('stored.jsonl', 'utf8').trim().split('\n');
const [{ headHash, tags, keyed }, ...points] = lines.map((line) => JSON.parse(line));
const head = points.length - 1;

async function checkThePast(): Promise<void> {
  const history = await openHistory('stored.db', { onWarning: assert.fail });
  for (const seq of [0, 3, tags[0].seq, head - 1, head]) {
    const view = await history.at(seq);
    has(view.stats(), points[seq].stats);
    assert.deepEqual([view.cover(), view.matching()], [points[seq].cover, points[seq].matching]);
  }
  has((await history.tags())[0], tags[0]);
  has(await history.verify({ expectedHash: headHash }), { expectedHashSeq: head });
  await history.close();
}

const bytes = readFileSync('stored.db');
await checkThePast();
assert.ok(readFileSync('stored.db').equals(bytes), 'reading changed the file');

const store = await openStore('stored.db', { seed: 'fixture', onWarning: assert.fail });
assert.deepEqual([store.cover(), store.matching()], [points[head].cover, points[head].matching]);
has(await store.apply(keyed.updates, keyed.options), keyed.result);
has(await store.insert('later', ['unheard of'], { expectedSeq: store.stats().seq }), {
  added: ['unheard of'],
});
await store.close();
await checkThePast();
