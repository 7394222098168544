import Database from 'better-sqlite3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { currentEngine } from '../../src/store/context.js';
import { insert } from '../support/workloads.js';
import {
  answerOf,
  inserts,
  open,
  snapshotSeqs,
  startChild,
  streamOf,
  newPath,
  verifyFile,
} from './helpers.js';

test.each(['begin', 'head', 'append', 'setHead', 'commit'])(
  'a failure at %s leaves file and memory as they were',
  async (operation) => {
    const { store, path, faults } = await open();
    await store.apply(inserts(50));
    const before = answerOf(store);
    faults.arm(operation);
    const writes = await Promise.allSettled([store.delete('e0'), store.insert('a', ['x'])]);
    expect(writes).toMatchObject([
      { reason: { code: 'STORAGE' } },
      { reason: { code: 'STORAGE' } },
    ]);
    expect([store.has('e0'), store.has('a'), store.inCover('x')]).toEqual([true, false, false]);
    expect(answerOf(store)).toEqual(before);
    expect(answerOf((await open(path)).store)).toEqual(before);
    expect(await store.delete('e0')).toMatchObject({ seq: 51 });
    await store.verify();
  },
);

test('a passing failure is retried, unless a stream has been read from', async () => {
  const { store, faults } = await open();
  faults.arm('commit', 'transient');
  expect(await store.insert('a', ['x'])).toMatchObject({ seq: 1 });
  faults.arm('begin', 'transient');
  expect(await store.apply(streamOf([insert('b', ['x'])]))).toMatchObject({ seq: 2 });
  faults.arm('commit', 'transient');
  await expect(store.apply(streamOf([insert('c', ['x'])]))).rejects.toMatchObject({
    code: 'STORAGE',
  });
  expect(store.elements()).toEqual(['a', 'b']);
});

test('an engine that fails inside an update is never served or logged from', async () => {
  let isOutOfMemory = false;
  const create = (settings, saved) => {
    const engine = currentEngine.create(settings, saved);
    const inserted = engine.served.inserted.bind(engine.served);
    engine.served.inserted = (element) => {
      if (!isOutOfMemory) return inserted(element);
      isOutOfMemory = false;
      throw new RangeError('Array buffer allocation failed');
    };
    return engine;
  };
  const { store } = await open(undefined, {}, { engine: { ...currentEngine, create } });
  await store.insert('a', ['x']);
  const before = answerOf(store);
  isOutOfMemory = true;
  const error = await store.insert('b', ['y']).catch((reason) => reason);
  expect(answerOf(store)).toEqual(before);
  expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', cause: expect.any(RangeError) });
  await store.insert('c', ['y']);
  expect(await store.verify()).toMatchObject({ seq: 2 });
});

test('a failed snapshot is only a warning, and is taken later', async () => {
  const { store, path, faults, warnings } = await open(undefined, { snapshotEvery: 1 });
  faults.arm('putSnapshot');
  await store.insert('a', ['x']);
  await store.refresh();
  expect(warnings).toEqual([expect.stringContaining('A snapshot was put off')]);
  await store.apply(inserts(1000));
  await store.refresh();
  expect(snapshotSeqs(path)).toEqual([1001]);
});

test('an onWarning that throws does not stop later writes', async () => {
  const onWarning = () => {
    throw new Error('The logger failed.');
  };
  const { store, faults } = await open(undefined, { snapshotEvery: 1, onWarning });
  faults.arm('putSnapshot');
  await store.insert('a', ['x']);
  expect(await store.insert('b', ['x'])).toMatchObject({ seq: 2 });
}, 5000);

test.each([
  ['SQLITE_IOERR_FSYNC', 'COMMIT_UNKNOWN'],
  ['SQLITE_FULL', 'STORAGE'],
])('%s while committing is %s', async (sqliteCode, code) => {
  const { store } = await open();
  const statements = Object.getPrototypeOf(new Database().prepare('select 1'));
  const { run } = statements;
  const spy = vi.spyOn(statements, 'run').mockImplementation(function (this: any, ...parameters) {
    if (this.source === 'commit') throw new Database.SqliteError('disk trouble', sqliteCode);
    return run.apply(this, parameters);
  });
  onTestFinished(() => spy.mockRestore());
  await expect(store.insert('a', ['x'])).rejects.toMatchObject({ code });
  spy.mockRestore();
  expect(await store.insert('a', ['x'])).toMatchObject({ seq: 1 });
});

test.skipIf(process.platform === 'win32')(
  'the store stays usable at a file size limit',
  async () => {
    const path = newPath();
    const limited = ['sh', '-c', 'ulimit -f 1024 && exec "$@"', 'sh'];
    const { code, lines, stderr } = await startChild('fill-disk', [path], limited).done;
    expect([code, stderr]).toEqual([0, '']);
    const acknowledged = Number(lines.at(-1));
    expect(await verifyFile(path)).toMatchObject({ seq: acknowledged });
    const { store } = await open(path);
    expect(await store.apply(inserts(1000, 'room'))).toMatchObject({ seq: acknowledged + 1000 });
  },
);
