import { copyFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DynamicCover } from '../../src/policy/index.js';
import { planOffline } from '../../src/index.js';
import { seeded } from '../support/random.js';
import { hostileHistory, insert } from '../support/workloads.js';
import { answerOf, collect, newPath, open, snapshotBytes, sql, streamOf } from './helpers.js';

const [HEAD, END] = [500, 800];

/** Deletes mostly matched elements, so that the engine has to choose. */
function hardUpdates(algorithm, offline) {
  const guide = new DynamicCover({ seed: 'test', algorithm });
  const shape = { length: END, live: 250, sets: 4, f: 2 };
  const updates: any[] = [];
  for (const update of hostileHistory('replay', () => guide.matching(), shape)) {
    if (update.op === 'insert') guide.insert(update.element, update.sets);
    else guide.delete(update.element);
    if (updates.push(update) === END) break;
  }
  return offline ? planOffline(updates) : updates;
}

/** A point where some D(e) holds elements, so that its snapshot has to keep them. */
function firstSeqWithFrozen(options, updates) {
  const engine = new DynamicCover({ seed: 'test', ...options });
  for (const { op, element, sets, deleteAt } of updates.slice(0, HEAD - 2)) {
    if (op === 'insert') engine.insert(element, sets, { deleteAt });
    else engine.delete(element);
    if (engine.inspect()!.frozenLists.length > 0) return engine.stats().seq;
  }
  throw new Error('The workload never fills a D(e).');
}

/** Cuts the updates at random, into batches, streams and single writes that share commits. */
async function writeInPieces(store, updates, seed) {
  const random = seeded(seed);
  for (let at = 0; at < updates.length;) {
    const piece = updates.slice(at, (at += random.between(1, 60)));
    if (random.chance(0.3)) await Promise.all(piece.map((update) => store.apply([update])));
    else await store.apply(random.chance(0.5) ? piece : streamOf(piece));
  }
}

const KINDS = (['quadratic', 'cubic'] as const).flatMap((algorithm) =>
  [false, true].map((offline) => ({ algorithm, offline })),
);

describe.each(KINDS)('$algorithm, offline $offline', (options) => {
  const updates = hardUpdates(options.algorithm, options.offline);

  async function bytesAtHeadAndEnd(store, path, seed) {
    expect(await store.snapshot()).toEqual({ seq: HEAD });
    await writeInPieces(store, updates.slice(HEAD), seed);
    await store.snapshot();
    return [snapshotBytes(path, HEAD), snapshotBytes(path, END)];
  }

  test('live state, full replay and any snapshot plus its tail are the same bytes', async () => {
    const live = await open(undefined, options);
    await live.store.apply(updates.slice(0, HEAD));
    const expected = await bytesAtHeadAndEnd(live.store, live.path, 'live');
    expect(live.store.inspect()!.randomDraws > 0).toBe(!options.offline);

    const source = await open(undefined, options);
    const snapshots = [0, firstSeqWithFrozen(options, updates), HEAD - 1, HEAD];
    for (const seq of snapshots) {
      await writeInPieces(source.store, updates.slice(source.store.stats().seq, seq), seq);
      await source.store.snapshot();
    }
    await source.store.close();
    expect(snapshotBytes(source.path, HEAD)).toBe(expected[0]);

    for (const kept of [-1, ...snapshots]) {
      const path = newPath();
      copyFileSync(source.path, path);
      sql(path, 'delete from snapshots where seq <> ?', kept);
      const { store, warnings } = await open(path);
      expect(await bytesAtHeadAndEnd(store, path, kept), `from ${kept}`).toEqual(expected);
      expect(warnings).toEqual([]);
    }
  });

  test('reads never change the state', async () => {
    const [quiet, busy] = [await open(undefined, options), await open(undefined, options)];
    await quiet.store.apply(updates);
    busy.faults.onOperation = () => [answerOf(busy.store), busy.store.has('nobody')];
    for (let seq = 0; seq < END; seq += 200) {
      await busy.store.apply(updates.slice(seq, seq + 200));
      await Promise.all([busy.store.at(seq), busy.store.why('s0'), busy.store.verify()]);
    }
    await Promise.all([quiet.store.snapshot(), busy.store.snapshot()]);
    expect(snapshotBytes(busy.path, END)).toBe(snapshotBytes(quiet.path, END));
  });
});

test.each(KINDS)('the seed matters only online: $algorithm, offline $offline', async (options) => {
  const updates = hardUpdates(options.algorithm, options.offline);
  const changesWith = async (seed: string) => {
    const { store } = await open(':memory:', { ...options, seed });
    await store.apply(updates);
    if (options.offline) expect(store.inspect()!.randomDraws).toBe(0);
    return JSON.stringify((await collect(store.changes())).map((event) => ({ ...event, time: 0 })));
  };
  const first = await changesWith('1');
  expect(await changesWith('1')).toBe(first);
  expect((await changesWith('11')) === first).toBe(options.offline);
});

test('numbering goes on after a snapshot with no later events', async () => {
  const { store, path } = await open();
  await store.apply([insert('a', ['x']), insert('b', ['y'])]);
  await store.snapshot();
  await store.close();
  expect(await (await open(path)).store.insert('c', ['z'])).toMatchObject({ seq: 3 });
});

test('the four options are fixed at creation', async () => {
  const fixed = { seed: 'test', algorithm: 'cubic', cover: 'matching', offline: true } as const;
  const { store, path } = await open(undefined, fixed);
  await store.close();
  expect((await open(path, { seed: undefined })).store.options).toEqual(fixed);
  const others = { seed: 'other', algorithm: 'quadratic', cover: 'compact', offline: false };
  for (const [option, value] of Object.entries(others)) {
    await expect(open(path, { [option]: value })).rejects.toMatchObject({
      code: 'OPTION_MISMATCH',
    });
  }
});
