// Uses a store that the release wrote. The test puts it here, with the answers that it gave then.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { openHistory, openStore } from 'coverlog';
import { all, has } from '../1.0/check.js';

const lines = readFileSync('stored.jsonl', 'utf8').trim().split('\n');
const [{ headHash, keyed }, ...points] = lines.map((line) => JSON.parse(line));
const head = points.length - 1;

async function checkThePast(): Promise<void> {
  const history = await openHistory('stored.db', { onWarning: assert.fail });
  const view = await history.at(head);
  has(view.stats(), points[head].stats);
  assert.deepEqual([view.cover(), view.matching()], [points[head].cover, points[head].matching]);
  assert.deepEqual([view.costOf('s0'), view.costOf('s1')], [2.5, 0]);
  has(view.rules(), { pinned: ['empty'], banned: ['é\n'] });
  has(await history.prove({ at: head, steps: 100 }), { cost: points[head].stats.cost });
  const [first] = await all(history.commits({ to: keyed.result.seq }));
  has(first, { ...keyed.result, note: keyed.options.note });
  has(await history.verify({ expectedHash: headHash }), { expectedHashSeq: head });
  await history.close();
}

const bytes = readFileSync('stored.db');
await checkThePast();
assert.ok(readFileSync('stored.db').equals(bytes), 'reading changed the file');

const store = await openStore('stored.db', { onWarning: assert.fail });
assert.deepEqual(store.cover(), points[head].cover);
has(await store.apply(keyed.updates, keyed.options), keyed.result);
const { added } = await store.pin('later', { expectedSeq: store.stats().seq });
assert.ok(added.includes('later'));
has(store.rules(), { pinned: ['empty', 'later'], banned: ['é\n'] });
assert.equal(store.costOf('s0'), 2.5);
await store.close();
await checkThePast();
