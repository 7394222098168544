import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { backendFor } from '../../src/log/backend.js';
import type { LogOptions, LogWriter } from '../../src/log/log.js';
import { MAX_LABEL_LENGTH } from '../../src/model/limits.js';
import { AWKWARD_IDS } from '../postgres/fixture.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';

export interface Place {
  location: string;
  name?: string;
}

const settings = {
  seed: `it's a \\ seed 😀`,
  algorithm: 'quadratic',
  cover: 'compact',
  offline: 1,
};
const create = { settings, head: { seq: 0, hash: 'genesis', status: '{}' } };
const defaults = { readOnly: false, durability: 'full' as const, busyTimeoutMs: 20_000, create };

export const rowAt = (seq: number, overrides = {}) => ({
  seq,
  lastSeq: seq,
  time: 1_900_000_000_123,
  engine: 1,
  hash: `hash${seq}`,
  seed: 'seed',
  note: null,
  requestKey: null,
  requestHash: null,
  requestSeq: null,
  events: '[]',
  ...overrides,
});

const snapshotAt = (seq: number, kind = 'state') => ({
  kind,
  seq,
  engine: 1,
  elements: 2,
  partSizes: '[3]',
  checksum: 'sum',
});

export async function appendNext(writer: LogWriter) {
  const seq = (await writer.head())!.seq + 1;
  await writer.append(rowAt(seq));
  await writer.setHead({ seq, hash: `hash${seq}`, status: '{}' });
  return seq;
}

export async function openLog({ location, name }: Place, options: Partial<LogOptions> = {}) {
  const log = await (await backendFor(location)).open(location, { ...defaults, name, ...options });
  onTestFinished(() => log.close());
  return log;
}

export async function createFilled({ location, name }: Place, fill) {
  return (await backendFor(location)).createFilled(location, { ...defaults, name }, fill);
}

/** What every log must do. `newPlace` gives a location that holds no store yet. */
export function conformance(newPlace: () => Place) {
  test('a missing store is not found, and looking does not create it', async () => {
    const place = newPlace();
    for (const readOnly of [true, false, true]) {
      await expect(openLog(place, { readOnly, create: undefined })).rejects.toMatchObject({
        code: 'NOT_FOUND',
      });
    }
  });

  test('simultaneous first opens all succeed, with one seed', async () => {
    const place = newPlace();
    const logs = await Promise.all(
      range(5).map((n) =>
        openLog(place, { create: { ...create, settings: { ...settings, seed: `s${n}` } } }),
      ),
    );
    expect(new Set(logs.map((log) => log.settings.seed)).size).toBe(1);
  });

  test('a new log is empty, and keeps its settings', async () => {
    const place = newPlace();
    await (await openLog(place)).close();
    const log = await openLog(place, { readOnly: true, create: undefined });
    expect(log.settings).toEqual(settings);
    expect(await log.head()).toEqual(create.head);
    expect([await log.rows(0, 9), await log.tags(), await log.checkIntegrity()]).toEqual([
      [],
      [],
      [],
    ]);
    const missing = [log.link(9), log.tag('x'), log.rowWithKey('x'), log.snapshot('state', 9)];
    expect(await Promise.all(missing)).toEqual(missing.map(() => undefined));
  });

  test('rows come back exactly, with awkward text and seqs beyond 32 bits', async () => {
    const log = await openLog(newPlace());
    const big = 2 ** 53 - 2;
    const request = { requestKey: `k'\\`, requestHash: 'h', requestSeq: big };
    const rows = [
      rowAt(1, { lastSeq: 7, events: JSON.stringify(AWKWARD_IDS), note: '1.0' }),
      rowAt(big, { ...request, events: `[ "${'é'.repeat(300_000)}" ]` }),
    ];
    await log.transact(async (writer) => {
      for (const row of rows) await writer.append(row);
    });
    expect(await log.rows(1, big)).toEqual(rows);
    expect(await log.rows(2, big - 1)).toEqual([]);
    expect(await log.rowWithKey(request.requestKey)).toEqual(rows[1]);
    expect(await log.link(5)).toEqual({
      seq: 1,
      lastSeq: 7,
      time: rows[0].time,
      engine: 1,
      hash: 'hash1',
    });
  });

  test('rows come in pages, in order', async () => {
    const log = await openLog(newPlace());
    await log.transact(async (writer) => {
      for (let seq = 300; seq > 0; seq--) await writer.append(rowAt(seq));
    });
    const page = (await log.rows(2, 300)).map((row) => row.seq);
    expect(page.length).toBeLessThan(299);
    expect(page).toEqual(range(page.length).map((n) => n + 2));
  });

  test('the longest tag and key fit, though they do not compress, and are unique', async () => {
    const random = seeded('label');
    const name = String.fromCharCode(
      ...range(MAX_LABEL_LENGTH).map(() => random.between(0x800, 0xd7ff)),
    );
    const log = await openLog(newPlace());
    await log.transact(async (writer) => {
      await writer.append(rowAt(1, { requestKey: name }));
      await writer.putTag({ name, seq: 1 });
    });
    expect((await log.rowWithKey(name))?.seq).toBe(1);
    expect([await log.tag(name), await log.tags()]).toEqual([{ name, seq: 1 }, [{ name, seq: 1 }]]);
    const damaged = { code: 'LOG_DAMAGED' };
    await expect(log.transact((writer) => writer.putTag({ name, seq: 0 }))).rejects.toMatchObject(
      damaged,
    );
    await expect(
      log.transact((writer) => writer.append(rowAt(2, { requestKey: name }))),
    ).rejects.toMatchObject(damaged);
  });

  test('snapshots keep every byte, and are replaced and dropped by kind', async () => {
    const log = await openLog(newPlace());
    const bytes = Uint8Array.from(range(300));
    await log.transact(async (writer) => {
      await writer.putSnapshot(snapshotAt(0), [bytes.subarray(7, 280), bytes]);
      await writer.putSnapshot(snapshotAt(5), [bytes, bytes]);
      await writer.putSnapshot(snapshotAt(5), [bytes]);
      await writer.putSnapshot(snapshotAt(5, 'summary'), [bytes]);
      await writer.dropSnapshots('summary', 0, 5);
    });
    expect([...(await log.chunk('state', 0, 0))!]).toEqual([...bytes.subarray(7, 280)]);
    expect([await log.snapshot('state', 4), await log.snapshot('state', 9)]).toEqual([
      snapshotAt(0),
      snapshotAt(5),
    ]);
    const gone = [log.chunk('state', 5, 1), log.chunk('summary', 5, 0), log.snapshot('summary', 9)];
    expect(await Promise.all(gone)).toEqual(gone.map(() => undefined));
  });

  test('only a transaction itself sees its writes before they commit', async () => {
    const log = await openLog(newPlace());
    await log.transact(async (writer) => {
      await appendNext(writer);
      expect([(await writer.head())?.seq, await writer.rows(1, 1)]).toEqual([1, [rowAt(1)]]);
      expect([(await log.head())?.seq, await log.rows(1, 1)]).toEqual([0, []]);
    });
    expect((await log.head())?.seq).toBe(1);
  });

  test('a body that throws leaves nothing, and its own error comes out', async () => {
    const log = await openLog(newPlace());
    const error = new Error('mine');
    const failing = log.transact(async (writer) => {
      await appendNext(writer);
      await writer.putTag({ name: 'v1', seq: 1 });
      throw error;
    });
    await expect(failing).rejects.toBe(error);
    expect(await log.tags()).toEqual([]);
    expect(await log.transact(appendNext)).toBe(1);
  });

  test('a seq cannot be written twice', async () => {
    const log = await openLog(newPlace());
    await log.transact(appendNext);
    const again = log.transact((writer) => writer.append(rowAt(1, { hash: 'other' })));
    await expect(again).rejects.toMatchObject({ name: 'CoverError' });
    expect(await log.rows(1, 9)).toEqual([rowAt(1)]);
  });

  test('writers take turns, so seq has no gap or repeat', async () => {
    const place = newPlace();
    const seqs: number[] = [];
    await Promise.all(
      range(3).map(async () => {
        const log = await openLog(place, { durability: 'normal' });
        for (let n = 0; n < 10; n++) seqs.push(await log.transact(appendNext));
      }),
    );
    expect(seqs.toSorted((a, b) => a - b)).toEqual(range(30).map((n) => n + 1));
  });

  test.each([0, 20.5])(
    'a writer that may wait %d ms for a held lock is told BUSY',
    async (busyTimeoutMs) => {
      const place = newPlace();
      const [holder, waiter] = [await openLog(place), await openLog(place, { busyTimeoutMs })];
      await holder.transact(() =>
        expect(waiter.transact(appendNext)).rejects.toMatchObject({ code: 'BUSY' }),
      );
      expect(await waiter.transact(appendNext)).toBe(1);
    },
  );

  test("a waiter learns of another writer's commit, and stops when told to", async () => {
    const place = newPlace();
    const [follower, writer] = [await openLog(place), await openLog(place)];
    const stop = new AbortController();
    const following = (async () => {
      let seq;
      while ((seq = (await follower.head())?.seq) === 0) await follower.awaitChange(0, stop.signal);
      return seq;
    })();
    await writer.transact(appendNext);
    expect(await following).toBe(1);

    // A wait that ended only at its next poll would come after a callback that is already due.
    const waiting = follower.awaitChange(1, stop.signal);
    stop.abort();
    const stopped = Promise.all([waiting, follower.awaitChange(1, stop.signal)]);
    expect(await Promise.race([stopped.then(() => 'stopped'), nextTurn('waiting')])).toBe(
      'stopped',
    );
  });

  test('a filled store appears whole or not at all, and replaces nothing', async () => {
    const place = newPlace();
    const look = () => openLog(place, { readOnly: true, create: undefined });
    const failing = createFilled(place, async (writer) => {
      await appendNext(writer);
      await expect(look()).rejects.toMatchObject({ code: 'NOT_FOUND' });
      throw new Error('mine');
    });
    await expect(failing).rejects.toThrow('mine');
    const outcomes = await Promise.allSettled(range(2).map(() => createFilled(place, appendNext)));
    expect(outcomes.filter(({ status }) => status === 'rejected')).toMatchObject([
      { reason: { code: 'FILE_EXISTS' } },
    ]);
    expect(await (await look()).rows(1, 9)).toEqual([rowAt(1)]);
  });
}
