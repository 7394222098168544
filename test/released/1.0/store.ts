import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import {
  type ChangesOptions,
  type ConnectOptions,
  type CoverChange,
  type CoverErrorCode,
  type CoverEvent,
  type CoverOptions,
  type CoverView,
  type Diff,
  type Elements,
  type EngineReport,
  type Explanation,
  type History,
  type Id,
  openHistory,
  openStore,
  type OptimizeOptions,
  type OptimizeResult,
  planOffline,
  type Point,
  type SearchProgress,
  type Solution,
  solve,
  type SolveOptions,
  type Stats,
  type Store,
  type StoreOptions,
  type Summary,
  type Tag,
  type Update,
  type Verification,
  type VerifyOptions,
  type WriteOptions,
  type WriteResult,
} from 'coverlog';
import { all, has, hasNumbers, refused } from './check.js';

const fixed: CoverOptions = {
  seed: 'one',
  algorithm: 'quadratic',
  cover: 'compact',
  offline: false,
};
const warnings: string[] = [];
const reach: ConnectOptions = {
  busyTimeoutMs: 500,
  onWarning: (message) => warnings.push(message),
};
const options: StoreOptions = {
  ...fixed,
  ...reach,
  create: true,
  readOnly: false,
  durability: 'normal',
  snapshotEvery: 4,
};
const store: Store = await openStore('covers.db', options);
has(store.options, fixed);

// Writing. An element of one set leaves an engine no choice.
const once: WriteOptions = { expectedSeq: 0, idempotencyKey: 'first', note: 'why' };
const first: WriteResult = await store.insert('a', ['x', 'x'], once);
const change: CoverChange = first;
has(first, { seq: 1, added: ['x'], removed: [] });
has(await store.insert('a', ['x', 'x'], once), { seq: 1, ...change });
const seven: Id = 7;
const updates: Update[] = [
  { op: 'insert', element: seven, sets: [10] },
  { op: 'insert', element: 'b', sets: ['9'] },
];
has(await store.apply(updates), { seq: 3, added: ['10', '9'] });
const tag: Tag = await store.tag('three');
has(tag, { name: 'three', seq: 3 });
has(await store.tag('one', 1), { seq: 1 });
has(await store.replace('a', ['y']), { seq: 5, added: ['y'], removed: ['x'] });
has(await store.delete('7', { note: 'gone' }), { seq: 6, removed: ['10'] });
async function* stream(): AsyncGenerator<Update | Update[]> {
  yield { op: 'insert', element: 'c', sets: ['z', 'y'] };
  yield [{ op: 'delete', element: 'b' }];
}
has(await store.apply(stream()), { seq: 8 });
has(await store.removeSet('z'), { seq: 10 });
const sameElements: Elements[] = [
  new Map([
    ['a', ['y']],
    ['d', ['w']],
  ]),
  [
    ['a', ['y']],
    ['d', ['w']],
  ],
  [
    { element: 'a', sets: ['y'] },
    { element: 'd', sets: ['w'] },
  ],
  { a: ['y'], d: ['w'] },
];
for (const elements of sameElements) has(await store.sync(elements, { note: 'n' }), { seq: 12 });
has(await store.snapshot(), { seq: 12 });

// Reading.
const view: CoverView = store;
assert.deepEqual(
  [view.cover(), view.matching(), view.elements()],
  [
    ['w', 'y'],
    ['a', 'd'],
    ['a', 'd'],
  ],
);
assert.deepEqual(
  [view.inCover('y'), view.inCover(7), view.has('a'), view.has(7)],
  [true, false, true, false],
);
assert.deepEqual([view.setsOf('a'), view.setsOf('none'), view.coveredBy('d')], [['y'], [], ['w']]);
const stats: Stats = view.stats();
has(stats, {
  seq: 12,
  elements: 2,
  sets: 2,
  maxFrequency: 1,
  coverSize: 2,
  lowerBound: 2,
  matchedSets: 2,
});
const report: EngineReport | undefined = view.inspect();
assert.ok(report && Array.isArray(report.frozenLists));
hasNumbers(report, 'matchingSteps', 'coverSteps', 'queuedSets', 'randomDraws');
hasNumbers(report.levels[0], 'level', 'matched', 'unmatched', 'frozen');
hasNumbers(report.cases, 'deterministicSettle', 'randomSettleA', 'randomSettleB', 'refusals');
hasNumbers(report.cases, 'case1', 'case2', 'case3a', 'case3b', 'case4');

// History.
const history: History = await openHistory('covers.db', reach);
for (const source of [store, history]) {
  const points: Point[] = [3, '3', 'three'];
  for (const point of points) assert.deepEqual((await source.at(point)).cover(), ['10', '9', 'x']);
  assert.deepEqual(
    [await source.seqAt(), await source.seqAt(new Date(Date.now() + 1000))],
    [12, 12],
  );
  const summary: Summary = await source.summary();
  has(summary, { stats, cover: ['w', 'y'], matching: ['a', 'd'], engine: report });
  const diff: Diff = await source.diff('three');
  has(diff, {
    from: 3,
    to: 12,
    added: ['w', 'y'],
    removed: ['10', '9', 'x'],
    inserted: ['d'],
    deleted: ['7', 'b'],
    changed: ['a'],
  });
  has(await source.diff(0, 1), { added: ['x'] });
  const why: Explanation = await source.why('x', 'one');
  has(why, { set: 'x', seq: 1, inCover: true, elements: 1, onlyCovers: ['a'] });
  assert.deepEqual([why.event?.seq, (await source.why('x')).event?.seq], [1, 4]);
  assert.deepEqual(
    (await source.tags()).map(({ name, seq }) => [name, seq]),
    [
      ['one', 1],
      ['three', 3],
    ],
  );
  const checks: VerifyOptions = {
    expectedHash: summary.headHash,
    onProgress: (progress) => hasNumbers(progress, 'seq', 'headSeq'),
  };
  const verified: Verification = await source.verify(checks);
  has(verified, { ok: true, seq: 12, headHash: summary.headHash, expectedHashSeq: 12 });
  assert.ok(verified.snapshots > 0);

  const events: CoverEvent[] = await all(source.changes());
  has(events[0], {
    seq: 1,
    op: 'insert',
    element: 'a',
    sets: ['x'],
    note: 'why',
    added: ['x'],
    removed: [],
    matched: ['a'],
    unmatched: [],
  });
  assert.ok(events[0].time instanceof Date);
  assert.deepEqual([events[3].op, events[4].op], ['delete', 'insert']);
  const seqs = async (filter: ChangesOptions) =>
    (await all(source.changes(filter))).map(({ seq }) => seq);
  assert.deepEqual(await seqs({ from: 'one', to: 3 }), [2, 3]);
  assert.deepEqual(
    [await seqs({ element: 7 }), await seqs({ set: 'x' })],
    [
      [2, 6],
      [1, 4],
    ],
  );
}
has(await history.backup('copy.db', {}), { seq: 12, headHash: (await store.summary()).headHash });

// Following another object's writes.
const reader = await openStore('covers.db', { readOnly: true });
const stop = new AbortController();
const next = history
  .changes({ from: 12, follow: true, signal: stop.signal })
  [Symbol.asyncIterator]()
  .next();
await store.insert('e', ['w']);
has((await next).value as CoverEvent, { seq: 13, element: 'e' });
stop.abort();
await reader.refresh();
assert.equal(reader.has('e'), true);

// Refusals.
writeFileSync('notes.txt', 'This is no store.');
const refusals: [CoverErrorCode, () => unknown][] = [
  ['INVALID_UPDATE', () => store.insert('f', [])],
  // @ts-expect-error An insert needs sets.
  ['INVALID_UPDATE', () => store.insert('f')],
  ['INVALID_OPTION', () => openStore('covers.db', { name: 'for PostgreSQL' })],
  ['INVALID_OPTION', () => store.backup('named.db', { name: 'for PostgreSQL' })],
  ['DUPLICATE_ELEMENT', () => store.insert('a', ['x'])],
  ['UNKNOWN_ELEMENT', () => store.replace('none', ['x'])],
  ['UNKNOWN_SET', () => store.removeSet('none')],
  ['UNKNOWN_POINT', () => store.at('none')],
  ['UNCOVERABLE', () => store.removeSet('w')],
  ['OPTION_MISMATCH', () => openStore('covers.db', { seed: 'other' })],
  ['TAG_EXISTS', () => store.tag('one')],
  ['FILE_EXISTS', () => store.backup('copy.db')],
  ['IDEMPOTENCY_CONFLICT', () => store.insert('f', ['x'], { idempotencyKey: 'first' })],
  ['NOT_FOUND', () => openStore('absent.db', { create: false })],
  ['NOT_A_STORE', () => openHistory('notes.txt')],
  ['READ_ONLY', () => reader.delete('a')],
];
for (const [code, call] of refusals) await refused(code, call);
has(await refused('SEQ_CONFLICT', () => store.delete('a', { expectedSeq: 1 })), { seq: 13 });
const twice: Update[] = [
  { op: 'delete', element: 'a' },
  { op: 'delete', element: 'a' },
];
has(await refused('UNKNOWN_ELEMENT', () => store.apply(twice)), { index: 1, name: 'CoverError' });
const past = await store.at(1);
await Promise.all([store, reader, history].map((opened) => opened.close()));
await refused('CLOSED', () => store.delete('a'));
assert.deepEqual([past.cover(), warnings], [['x'], []]);

// Searching. This instance has one smallest cover.
const tests = { login: ['auth', 'e2e'], cart: ['shop', 'e2e'], help: ['ui'] };
const limits: OptimizeOptions = {
  timeMs: 10_000,
  steps: 1000,
  signal: new AbortController().signal,
  onProgress: (progress: SearchProgress) =>
    hasNumbers(progress, 'coverSize', 'lowerBound', 'steps', 'elapsedMs'),
};
const seeded: SolveOptions = { ...limits, seed: 'one' };
const solution: Solution = await solve(tests, seeded);
has(solution, {
  cover: ['e2e', 'ui'],
  coverSize: 2,
  elements: 3,
  sets: 4,
  lowerBound: solution.matching.length,
});
has(solution.search, { lowerBound: 2, stopped: 'optimal' });
const memory = await openStore(':memory:', { durability: 'full' });
await memory.sync(tests);
const best: OptimizeResult = await memory.optimize(limits);
has(best, { seq: memory.stats().seq, coverSize: 2, lowerBound: 2, stopped: 'optimal' });
assert.ok(Array.isArray(best.added) && Array.isArray(best.removed) && best.steps >= 0);
await memory.close();

// The other fixed options.
const paper = await openStore(':memory:', { algorithm: 'cubic', cover: 'matching', offline: true });
const planned = planOffline([
  { op: 'insert', element: 'a', sets: ['x', 'y'] },
  { op: 'delete', element: 'a' },
]);
await paper.apply(planned);
has(await paper.insert('b', ['x', 'y'], { deleteAt: 9 }), { added: ['x', 'y'] });
assert.deepEqual(
  (await all(paper.changes())).map((event) => (event.op === 'insert' ? event.deleteAt : event.op)),
  [2, 'delete', 9],
);
await paper.close();
