import { describe, expect, test } from 'vitest';
import { currentEngine } from '../../src/store/context.js';
import { insert, range, remove } from '../support/workloads.js';
import { answerOf, collect, inserts, open, sql, streamOf } from './helpers.js';

const outcomesOf = async (writes: Promise<any>[]) =>
  (await Promise.allSettled(writes)).map(
    (outcome: any) => outcome.value?.seq ?? outcome.reason.code,
  );

describe('writes made without awaiting', () => {
  test('keep their order and share a commit, and a bad one fails alone', async () => {
    const { store, faults } = await open();
    const outcomes = await outcomesOf([
      store.insert('a', ['x']),
      store.insert('a', ['y']),
      store.delete('a'),
      store.apply([insert('b', ['x']), remove('a')]),
      store.insert('c', []),
      store.insert('a', ['z'], { expectedSeq: 2 }),
      store.delete('a', { expectedSeq: 2 }),
    ]);
    expect(outcomes).toEqual([
      1,
      'DUPLICATE_ELEMENT',
      2,
      'UNKNOWN_ELEMENT',
      'INVALID_UPDATE',
      3,
      'SEQ_CONFLICT',
    ]);
    expect([faults.commits, store.elements(), store.cover()]).toEqual([1, ['a'], ['z']]);
  });

  test('go on in a further commit when one is full', async () => {
    const { store, faults } = await open();
    const writes = ['a', 'b', 'c'].map((prefix) => store.apply(inserts(17_000, prefix)));
    expect(await outcomesOf(writes)).toEqual([17_000, 34_000, 51_000]);
    expect(faults.commits).toBe(2);
  });

  test('are finished by close, which refuses later ones', async () => {
    const { store, path } = await open();
    const writes = [store.insert('a', ['x']), store.apply(streamOf([insert('b', ['x'])]))];
    const closing = store.close();
    expect(await outcomesOf([...writes, store.insert('c', ['x'])])).toEqual([1, 2, 'CLOSED']);
    await closing;
    expect(() => store.cover()).toThrow(expect.objectContaining({ code: 'CLOSED' }));
    expect((await open(path)).store.elements()).toEqual(['a', 'b']);
  });

  test('fail alone at a limit, even half-way through a batch', async () => {
    const create = (settings, saved) => {
      const engine = currentEngine.create(settings, saved);
      engine.parts.graph.maxLiveBytes = 20_000;
      return engine;
    };
    const { store } = await open(undefined, {}, { engine: { ...currentEngine, create } });
    const huge = range(2000).map(String);
    const outcomes = await outcomesOf([
      store.insert('a', ['x']),
      store.apply(inserts(2000)),
      store.insert('huge', huge),
      store.replace('a', huge),
      store.apply(streamOf(inserts(2000))),
      store.insert('b', ['y']),
    ]);
    expect(outcomes).toEqual([1, ...Array(4).fill('LIMIT_EXCEEDED'), 2]);
    expect(answerOf(store).elements).toEqual([
      ['a', ['x']],
      ['b', ['y']],
    ]);
    await store.verify();
  });
});

test.each([
  ['a batch', (updates) => updates],
  ['a stream', streamOf],
])('%s that is refused names the update, and changes nothing', async (_, wrap) => {
  const { store, path } = await open();
  await store.insert('a', ['x']);
  const before = answerOf(store);
  const faulty = {
    DUPLICATE_ELEMENT: [insert('a', ['y']), insert('e0', ['y'])],
    UNKNOWN_ELEMENT: [remove('nobody')],
    INVALID_UPDATE: [
      insert('b', []),
      insert('\ud800', ['x']),
      { ...insert('b', ['x']), deleteAt: 1 },
    ],
  };
  for (const [code, updates] of Object.entries(faulty)) {
    for (const update of updates) {
      const index = code === 'UNKNOWN_ELEMENT' ? 5000 : 3;
      const writing = store.apply(wrap([...inserts(index), update]));
      await expect(writing).rejects.toMatchObject({ code, index });
      expect(answerOf(store)).toEqual(before);
    }
  }
  expect(sql(path, 'select count(*) as count from commits')).toEqual([{ count: 1 }]);
});

test.each(['a file', ':memory:'])('reads during a stream show none of it, in %s', async (where) => {
  const { store } = await open(where === ':memory:' ? where : undefined, { snapshotEvery: 5000 });
  await store.insert('a', ['x']);
  const before = answerOf(store);
  const failure = new Error('The source failed.');
  async function* source() {
    yield inserts(9000);
    expect(answerOf(store)).toEqual(before);
    expect(await collect(store.changes())).toHaveLength(1);
    expect(await store.verify()).toMatchObject({ seq: 1 });
    throw failure;
  }
  await expect(store.apply(source())).rejects.toBe(failure);
  expect(await store.insert('b', ['x'])).toMatchObject({ seq: 2 });
});

test('input is copied when the call is made, and results are the caller’s own', async () => {
  const { store } = await open();
  const sets = ['x'];
  const writes = [store.insert('a', sets), store.apply([insert('b', sets)])];
  sets[0] = 'changed';
  (await writes[0]).added.push('changed');
  await writes[1];
  expect([store.setsOf('a'), store.setsOf('b'), store.cover()]).toEqual([['x'], ['x'], ['x']]);
  await store.verify();
});

test('numbers are ids, a repeated set counts once, and a lone set is in the cover', async () => {
  const { store, path } = await open();
  await store.insert(1, [7, '7', 7]);
  await expect(store.insert('1', ['x'])).rejects.toMatchObject({ code: 'DUPLICATE_ELEMENT' });
  await store.close();
  expect(answerOf((await open(path)).store)).toMatchObject({
    cover: ['7'],
    elements: [['1', ['7']]],
  });
});

describe('an idempotency key', () => {
  test('gives the first result after a restart, from a batch or a stream of many rows', async () => {
    const { store, path } = await open();
    const [updates, options] = [inserts(4096), { idempotencyKey: 'k', expectedSeq: 1 }];
    const [, first] = await Promise.all([
      store.insert('before', ['u']),
      store.apply(updates, options),
      store.delete('e0'),
    ]);
    await store.close();
    const { store: again } = await open(path);
    expect(await again.apply(updates, options)).toEqual(first);
    expect(await again.apply(streamOf(updates), options)).toEqual(first);
    expect(again.stats().seq).toBe(4098);
    for (const other of [updates.slice(1), streamOf([])]) {
      await expect(again.apply(other, options)).rejects.toMatchObject({
        code: 'IDEMPOTENCY_CONFLICT',
      });
    }
  });

  test('is not used up by a refusal', async () => {
    const { store } = await open();
    const options = { idempotencyKey: 'k' };
    const writes = [store.delete('a', options), store.insert('a', ['x'], options)];
    expect(await outcomesOf(writes)).toEqual(['UNKNOWN_ELEMENT', 1]);
  });
});

test('a read-only store refuses every write, and can follow a writer', async () => {
  const { store: writer, path } = await open();
  const { store } = await open(path, { readOnly: true });
  const writes = [
    store.insert('a', ['x']),
    store.sync([]),
    store.tag('t'),
    store.snapshot(),
    store.optimize(),
  ];
  expect(await outcomesOf(writes)).toEqual(Array(5).fill('READ_ONLY'));
  await writer.insert('a', ['x']);
  expect(store.cover()).toEqual([]);
  await store.refresh();
  expect(store.cover()).toEqual(['x']);
});
