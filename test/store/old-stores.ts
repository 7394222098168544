import { expect, onTestFinished, test } from 'vitest';
import { openHistory, openStore, planOffline } from '../../src/index.js';
import { hasReleases, importRelease } from '../support/releases.js';
import { seeded } from '../support/random.js';
import { insert, randomHistory, range } from '../support/workloads.js';
import { answerOf, collect } from './helpers.js';
import { engine2Tests } from './old-stores-of-engine-2.js';

const AWKWARD = ['\0', 'é\\u0000', '😀"', 'x'.repeat(4096)];
const SYNCED = [
  ['b', ['y', 'x']],
  ['a', ['z']],
];

/** A closed store that the first release wrote, with all that it answered. */
export async function writeOldStore(location: string, options: any = {}) {
  const store = await (
    await importRelease('1.0')
  ).openStore(location, {
    seed: 'old',
    durability: 'normal',
    snapshotEvery: 45,
    ...options,
  });
  const results = [await store.sync(SYNCED, { idempotencyKey: 'sync' })];
  const history = [
    ...AWKWARD.map((id) => insert(id, [id, 's0'])),
    ...randomHistory('old', { length: 116, live: 40, sets: 14, f: 3 }),
  ];
  const updates = options.offline ? planOffline(history) : history;
  for (let at = 0; at < updates.length; at += 20) {
    const options = { note: `from ${at}`, idempotencyKey: `key ${at}` };
    results.push(await store.apply(updates.slice(at, at + 20), options));
  }
  await store.tag('v1', 30);
  const random = seeded('dense');
  for (let round = 0; options.cover !== 'matching'; round++) {
    const sets = () => range(3).map(() => `t${random.below(20)}`);
    results.push(await store.apply(range(30).map((n) => insert(`t${round}.${n}`, sets()))));
    const result = await store.optimize({ steps: 5000 });
    if (result.removed.length === 0) continue;
    results.push(result);
    break;
  }
  await store.snapshot();
  results.push(await store.delete(store.matching()[0]));

  const answers: any[] = [];
  for (const seq of range(store.stats().seq + 1)) answers.push(answerOf(await store.at(seq)));
  const [events, why] = [await collect(store.changes()), await store.why('s0', 100)];
  const { headHash } = await store.summary();
  await store.close();
  return { answers, events, why, headHash, results, firstBatch: updates.slice(0, 20) };
}

async function expectSameAnswers(history, old, every = 1) {
  for (const [seq, { elements, ...expected }] of old.answers.entries()) {
    if (seq % every !== 0) continue;
    expect(answerOf(await history.at(seq))).toMatchObject({ elements, ...expected });
    expect(await history.summary(seq)).toMatchObject(expected);
  }
  const to = old.events.length;
  expect(await collect(history.changes({ to }))).toMatchObject(old.events);
  const commits = await collect<any>(history.commits({ to }));
  expect(commits).toMatchObject(
    old.results.map(({ seq, added, removed }) => ({ seq, added, removed })),
  );
  expect(await history.why('s0', 100)).toMatchObject(old.why);
  expect(await history.seqAt('v1')).toBe(30);
  expect(await history.verify({ expectedHash: old.headHash })).toMatchObject({
    expectedHashSeq: to,
    notReplayed: [{ from: 0, to, engine: 1 }],
  });
}

/** `newPlace` gives a location that holds nothing, and a way to tell whether it has changed. */
export function oldStoreTests(
  newPlace: () => Promise<{ location: string; fingerprint: () => unknown }>,
  kinds: object[],
) {
  engine2Tests(newPlace);
  test.skipIf(!hasReleases()).each(kinds)(
    'a store of the first release is read untouched, and upgraded by a write: %o',
    async (options) => {
      const { location, fingerprint } = await newPlace();
      const old = await writeOldStore(location, options);
      const head = old.events.length;
      const warnings: string[] = [];
      const onWarning = (message) => warnings.push(message);

      const before = await fingerprint();
      const history = await openHistory(location, { onWarning });
      await expectSameAnswers(history, old, 7).finally(() => history.close());
      expect(await fingerprint()).toEqual(before);
      // Opening for writing is not yet a write.
      await (await openStore(location)).close();
      await (await (await importRelease('1.0')).openStore(location)).close();

      const store = await openStore(location, { onWarning, durability: 'normal' });
      onTestFinished(() => store.close());
      const result = await store.insert('new', ['new'], { expectedSeq: store.stats().seq });
      expect(result).toMatchObject({ seq: head + 2, added: ['new'] });
      const { stats: _, ...last } = old.answers[head];
      expect(answerOf(await store.at(head + 1))).toMatchObject(last);
      expect(await store.sync(SYNCED, { idempotencyKey: 'sync' })).toEqual(old.results[0]);
      expect(await store.apply(old.firstBatch, { idempotencyKey: 'key 0' })).toEqual(
        old.results[1],
      );
      await expectSameAnswers(store, old);
      expect(warnings).toEqual([]);
      await store.close();

      const upgraded = await fingerprint();
      const opening = (await importRelease('1.0')).openStore(location);
      await expect(opening).rejects.toMatchObject({ code: 'NEWER_FORMAT' });
      expect(await fingerprint()).toEqual(upgraded);
    },
  );
}
