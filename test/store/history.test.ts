import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { insert, range, remove } from '../support/workloads.js';
import { collect, history, inserts, open, sql } from './helpers.js';

/** Four commits. The clock is set back before the last. */
async function story() {
  const opened = await open();
  const clock = vi.spyOn(Date, 'now');
  onTestFinished(() => clock.mockRestore());
  const commit = (time: string, updates, note?: string) => {
    clock.mockReturnValue(Date.parse(time));
    return opened.store.apply(updates, { note });
  };
  await commit('2030-01-01T10:00Z', [insert('a', ['x']), insert('b', ['x', 'y'])], 'first');
  await commit('2030-01-02T10:00Z', [insert('c', ['z'])]);
  await commit('2030-01-03T10:00Z', [remove('c'), remove('b'), insert('b', ['x'])]);
  await commit('2029-01-01T10:00Z', [insert('d', ['w'])]);
  return opened;
}

describe('a point', () => {
  test('is a seq, a time or a tag', async () => {
    const { store } = await story();
    await store.tag('v1', 3);
    const points: [any, number][] = [
      [undefined, 7],
      [0, 0],
      ['5', 5],
      ['v1', 3],
      [new Date('2030-01-01T09:59:59.999Z'), 0],
      [new Date('2030-01-01T10:00Z'), 2],
      ['2030-01-03', 3],
      ['2030-01-03 11:00+01:00', 7],
      ['2029-06-01T00:00Z', 0],
    ];
    for (const [point, seq] of points) expect(await store.seqAt(point), `${point}`).toBe(seq);
  });

  test('that does not exist is refused', async () => {
    const { store } = await story();
    for (const point of [8, -1, 1.5, '99', 'v2', '2030-02-30']) {
      await expect(store.at(point)).rejects.toMatchObject({ code: 'UNKNOWN_POINT' });
    }
    for (const point of [undefined, null, '', NaN, new Date(NaN)] as any[]) {
      await expect(store.at(point)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
    }
  });

  test('stays as it was after later writes and closing', async () => {
    const { store } = await story();
    const view = await store.at(7);
    await store.delete('a');
    await store.close();
    expect(view.elements()).toEqual(['a', 'b', 'd']);
  });
});

test('time never runs backwards, though the clock may', async () => {
  const { store } = await story();
  const times = (await collect(store.changes({ from: 5 }))).map(({ time }) => time);
  expect(times).toEqual(Array(2).fill(new Date('2030-01-03T10:00Z')));
});

test('a tag never moves, and cannot look like another point', async () => {
  const { store, path } = await story();
  const [, head] = await Promise.all([store.delete('a'), store.tag('head')]);
  expect(await store.tag('head', 8)).toEqual(head);
  await store.tag('start', 0);
  await expect(store.tag('head', 1)).rejects.toMatchObject({ code: 'TAG_EXISTS' });
  for (const name of ['12', '2030-01-01', '', 'a\0']) {
    await expect(store.tag(name)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  }
  expect(await (await history(path)).tags()).toEqual([
    { name: 'start', seq: 0 },
    { name: 'head', seq: 8 },
  ]);
});

test('diff nets out the events between two points, either way round', async () => {
  const { store } = await story();
  expect(await store.diff(3)).toEqual({
    from: 3,
    to: 7,
    added: ['w'],
    removed: ['z'],
    inserted: ['d'],
    deleted: ['c'],
    changed: ['b'],
  });
  expect(await store.diff(7, 2)).toEqual({
    from: 7,
    to: 2,
    added: [],
    removed: ['w'],
    inserted: [],
    deleted: ['d'],
    changed: ['b'],
  });
});

test('why gives the event that moved a set, however long ago, and what only it covers', async () => {
  const { store } = await story();
  await store.apply(inserts(9000));
  expect(await store.why('x')).toMatchObject({
    inCover: true,
    event: { seq: 1, note: 'first' },
    onlyCovers: ['a', 'b'],
  });
  expect(await store.why('z', 3)).toMatchObject({
    inCover: true,
    event: { seq: 3 },
    onlyCovers: ['c'],
  });
  expect(await store.why('z', 7)).toMatchObject({ inCover: false, event: { seq: 4 }, elements: 0 });
  expect(await store.why('y', 2)).toMatchObject({ inCover: false, event: null, elements: 1 });
});

test('the events view has one row for each event, with the seed', async () => {
  const { store, path } = await story();
  const expected = (await collect(store.changes())).map((event: any) => ({
    seq: event.seq,
    time: event.time.toISOString(),
    op: event.op,
    element: event.element,
    ...Object.fromEntries(
      ['sets', 'added', 'removed', 'matched', 'unmatched'].map((list) => [
        list,
        JSON.stringify(event[list]),
      ]),
    ),
    seed: 'test',
    note: event.note ?? null,
  }));
  expect(sql(path, 'select * from events order by seq')).toMatchObject(expected);
});

describe('changes', () => {
  test('are filtered by range, element and set', async () => {
    const { store } = await story();
    const seqs = async (options) => (await collect(store.changes(options))).map(({ seq }) => seq);
    expect(await seqs({ from: 1, to: 5 })).toEqual([2, 3, 4, 5]);
    expect(await seqs({ from: '2030-01-03' })).toEqual([4, 5, 6, 7]);
    expect(await seqs({ element: 'b' })).toEqual([2, 5, 6]);
    expect(await seqs({ set: 'y' })).toEqual([2, 5]);
    expect(await seqs({ element: 'b', set: 'x', to: 5 })).toEqual([2, 5]);
    expect(await seqs({ element: 'x' })).toEqual([]);
    await expect(seqs({ follow: true, to: 3 })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  });

  test('end quietly on a signal or, when following, on closing', async () => {
    const { store } = await story();
    const stop = new AbortController();
    const seen: number[] = [];
    for await (const { seq } of store.changes({ follow: true, signal: stop.signal })) {
      if (seen.push(seq) === 5) stop.abort();
    }
    expect(seen).toEqual([1, 2, 3, 4, 5]);

    const warn = vi.spyOn(process, 'emitWarning');
    onTestFinished(() => warn.mockRestore());
    const followers = range(20).map(() =>
      store.changes({ from: 7, follow: true })[Symbol.asyncIterator](),
    );
    const firsts = Promise.all(followers.map((follower) => follower.next()));
    await store.delete('a');
    expect(await firsts).toMatchObject(Array(20).fill({ value: { seq: 8 } }));
    const ends = Promise.all(followers.map((follower) => follower.next()));
    await store.close();
    expect(await ends).toMatchObject(Array(20).fill({ done: true }));
    expect(warn).not.toHaveBeenCalled();
  });

  test('that are cut short by closing say so', async () => {
    const { store } = await story();
    const reading = async () => {
      for await (const _ of store.changes()) await store.close();
    };
    await expect(reading()).rejects.toMatchObject({ code: 'CLOSED' });
  });
});

test('a long read lets the event loop turn', async () => {
  const { store } = await open();
  await store.apply(inserts(9000));
  await store.refresh();
  let hasTurned = false;
  setImmediate(() => (hasTurned = true));
  await store.verify();
  expect(hasTurned).toBe(true);
});
