// Each instance here has one cover without a needless set, or a search has made it the cheapest.
// So no answer depends on the engine's choices.
import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import {
  type Archive,
  type ArchiveOptions,
  type Commit,
  type CommitsOptions,
  type Costs,
  type CoverEvent,
  type Diff,
  type Ids,
  openHistory,
  openStore,
  type Rules,
  type SyncOptions,
  type UpdateInput,
  type VerifyOptions,
} from 'coverlog';
import { all, has, hasNumbers, refused } from '../1.0/check.js';

const store = await openStore('rules.db', { seed: 'one', onWarning: assert.fail });

// Any iterable holds an element's sets.
const sets: Ids = new Set(['x']);
const update: UpdateInput = { op: 'insert', element: 'b', sets: new Map([['y', 0]]).keys() };
has(await store.insert('a', sets), { seq: 1, added: ['x'] });
has(await store.apply([update]), { seq: 2, added: ['y'] });
has(await store.put('c', ['y'], { note: 'new' }), { seq: 3, added: [] });
has(await store.put('c', ['y']), { seq: 3 });
has(await store.put('c', ['z'], { expectedSeq: 3 }), { seq: 5, added: ['z'], removed: [] });
has(await store.addToSet('y', new Set(['d']), { idempotencyKey: 'add' }), { seq: 6 });
assert.deepEqual(store.sets(), ['x', 'y', 'z']);
assert.deepEqual(store.elementsOf('y'), ['b', 'd']);

const costs: Costs = { x: 2.5, y: 4 };
has(await store.setCosts(costs, { note: 'timed' }), { seq: 8, added: [], removed: [] });
has(await store.setCosts([['y', null]]), { seq: 9 });
assert.deepEqual([store.costOf('x'), store.costOf('y')], [2.5, 1]);
assert.deepEqual(store.costs(), new Map([['x', 2.5]]));
await refused('INVALID_UPDATE', () => store.setCosts({ x: -1 }));
await refused('SEQ_CONFLICT', () => store.pin('x', { expectedSeq: 0 }));

has(await store.pin('empty'), { seq: 10, added: ['empty'] });
has(await store.ban('z'), { seq: 11, removed: ['z'] });
const rules: Rules = { pinned: ['empty'], banned: ['z'] };
has(store.rules(), rules);
assert.deepEqual(store.uncovered(), ['c']);
has(store.stats(), { cost: 4.5, uncovered: 1, coverSize: 3 });
has(await store.release('z'), { seq: 12, added: ['z'] });
hasNumbers(store.inspect()!, 'memberships', 'costedSets');

const past = await store.at(11);
assert.deepEqual([past.uncovered(), past.costOf('x'), past.elementsOf('z')], [['c'], 2.5, ['c']]);
has((await store.summary(11)).rules, rules);
const diff: Diff = await store.diff(6, 11);
has(diff.costs![0], { set: 'x', from: 1, to: 2.5 });
has(diff.rules![1], { set: 'z', from: null, to: 'banned' });

const events: CoverEvent[] = await all(store.changes({ from: 6 }));
assert.deepEqual(
  events.map((event) => {
    if (event.op === 'cost') return [event.endsCommit, event.set, event.cost, event.previous];
    assert.ok(event.op === 'pin' || event.op === 'ban' || event.op === 'release');
    return [event.endsCommit, event.set, event.op, event.previous];
  }),
  [
    [false, 'x', 2.5, 1],
    [true, 'y', 4, 1],
    [true, 'y', null, 4],
    [true, 'empty', 'pin', null],
    [true, 'z', 'ban', null],
    [true, 'z', 'release', 'banned'],
  ],
);

const range: CommitsOptions = { from: 2, to: 10 };
const commits: Commit[] = await all(store.commits(range));
assert.equal(commits.length, 6);
assert.ok(commits[0].time instanceof Date);
has(commits[0], { from: 2, seq: 3, note: 'new', inserted: 1, deleted: 0, changed: 0 });
has(commits[1], { from: 3, seq: 5, added: ['z'], removed: [], inserted: 0, changed: 1 });
has(commits[3], { costs: 2, note: 'timed' });
has(commits[5], { rules: 1 });
has((await all(store.commits({ last: 1 })))[0], { seq: 12 });
const stop = new AbortController();
const following = store.commits({ from: 12, follow: true, signal: stop.signal });
const next = following[Symbol.asyncIterator]().next();
await store.release('empty');
has((await next).value as Commit, { seq: 13, removed: ['empty'] });
stop.abort();

const { headHash } = await store.summary();
const cut: ArchiveOptions = { before: 8 };
const archive: Archive = await store.archive('old.db', cut);
has(archive, { from: 0, to: 8 });
assert.ok(archive.location.endsWith('old.db'));
has((await store.archives())[0], archive);
await refused('UNKNOWN_POINT', () => store.at(7));
has((await store.verify({ expectedHash: headHash })).archives[0], { to: 8, checked: true });
await store.close();

renameSync('old.db', 'moved.db');
const history = await openHistory('rules.db');
has((await history.verify()).archives[0], { checked: false });
const moved: VerifyOptions = { archives: ['moved.db'] };
has((await history.verify(moved)).archives[0], { checked: true });
await history.close();
const archived = await openHistory('moved.db');
assert.deepEqual((await archived.at(2)).cover(), ['x', 'y']);
await archived.close();

const synced = await openStore(':memory:');
const elements = { a: ['x', 'y'], b: ['x', 'y'] };
const first: SyncOptions = { costs: { x: 100, y: 101 }, optimize: { steps: 1000 } };
has(await synced.sync(elements, { ...first, dryRun: true }), { added: ['x'] });
has(synced.stats(), { seq: 0 });
has(await synced.sync(elements, first), { added: ['x'], removed: [] });
has(await synced.sync(elements, { costs: { y: 90 }, tolerance: 0.5 }), { added: [], removed: [] });
has(await synced.sync(elements, { costs: { y: 10 }, optimize: true }), { added: ['y'] });
await refused('INVALID_OPTION', () => synced.sync(elements, { tolerance: -1 }));
await synced.close();
