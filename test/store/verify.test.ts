import { copyFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { currentEngine } from '../../src/store/context.js';
import { callCli } from '../support/call-cli.js';
import { insert, range, remove } from '../support/workloads.js';
import { inserts, newPath, open, rehash, smallStore, sql, verifyFile } from './helpers.js';

const ROWS = [1, 11, 21, 31, 41, 51];

/** What `verify` throws for a copy of the store, after an edit. */
async function faultAfter(path: string, edit: (copy: string) => unknown, expectedHash?: string) {
  const copy = `${path}.edited`;
  copyFileSync(path, copy);
  await edit(copy);
  return verifyFile(copy, expectedHash).catch((error) => error);
}

const edited = (path: string, ...statements: string[]) =>
  faultAfter(path, (copy) => statements.map((statement) => sql(copy, statement)));

test('a sound store gives its head hash, and finds any earlier one', async () => {
  const { path, headHash } = await smallStore({ snapshotsAt: [20, 60] });
  expect(await verifyFile(path)).toEqual({
    ok: true,
    seq: 60,
    headHash,
    snapshots: 4,
    notReplayed: [],
    archives: [],
  });
  await (await open(path)).store.insert('later', ['x']);
  expect(await verifyFile(path, headHash.toUpperCase())).toMatchObject({
    seq: 61,
    expectedHashSeq: 60,
  });
});

test('editing any column of any row is caught at that row', async () => {
  const { path } = await smallStore({ snapshotsAt: [60] });
  for (const { name, type } of sql(path, 'pragma table_info(commits)')) {
    for (const seq of ROWS) {
      const value = type === 'TEXT' ? `${name} || ' '` : `${name} + 1`;
      const fault = await edited(path, `update commits set ${name} = ${value} where seq = ${seq}`);
      expect(fault, `${name} of ${seq}`).toMatchObject({ code: 'LOG_DAMAGED', seq });
    }
  }
});

test('deleting any row, or swapping any two, is caught at the first', async () => {
  const { path } = await smallStore();
  for (const seq of ROWS) {
    const expected = { code: 'LOG_DAMAGED', seq };
    expect(await edited(path, `delete from commits where seq = ${seq}`)).toMatchObject(expected);
    for (const other of ROWS.filter((later) => later > seq)) {
      const moves = [
        [seq, -1],
        [other, seq],
        [-1, other],
      ].map(
        ([from, to]) => `update commits set seq = ${to}, last_seq = ${to + 9} where seq = ${from}`,
      );
      expect(await edited(path, ...moves)).toMatchObject(expected);
    }
  }
});

const intruder = (seq: number) =>
  `insert into commits select ${seq}, ${seq}, time, engine, hash, seed, null, null, null, null,
     '[["delete","a",["x"]]]' from commits limit 1`;

test('an added row is caught wherever it is', async () => {
  const { path } = await smallStore();
  for (const seq of [-5, 0, 5, 55, 60, 61, 1000]) {
    expect(await edited(path, intruder(seq)), `${seq}`).toMatchObject({ code: 'LOG_DAMAGED' });
  }
});

test('a row hidden between two pages of the log is caught', async () => {
  const { store, path } = await open();
  await store.insert('first', ['x']);
  await store.apply(inserts(10_300));
  await store.close();
  expect(await edited(path, intruder(8193))).toMatchObject({ code: 'LOG_DAMAGED', seq: 8193 });
});

test('editing the options, the head or a tag out of range is caught', async () => {
  const { path } = await smallStore();
  for (const edit of [
    ...[`seed = 'x'`, `algorithm = 'cubic'`, `algorithm = 'x'`, `cover = 'matching'`, 'offline = 1']
      .concat(['head_seq = 50', 'head_seq = 55', 'head_seq = 61', 'head_seq = 0', `head_hash = ''`])
      .map((change) => `update stores set ${change}`),
    'delete from stores',
    `insert into tags values ('t', 61)`,
  ]) {
    expect(await edited(path, edit), edit).toMatchObject({ code: 'LOG_DAMAGED' });
  }
});

describe('a forgery with mended hashes', () => {
  const forged = (path: string, statement: string, expectedHash?: string) =>
    faultAfter(path, (copy) => [sql(copy, statement), rehash(copy)], expectedHash);

  test.each([
    [`events = json_set(events, '$.events[4][3]', json('{"added":["forged"]}'))`, 25],
    [`events = json_set(events, '$.events[4]', json('["delete","nobody",["x"]]'))`, 25],
    [`events = json_set(events, '$.events[4]', json('["rebuild",null,null]'))`, 25],
    [`events = json_remove(events, '$.events[4]')`, 21],
    [
      `events = json_set(events, '$.events[4][3]', json_patch(coalesce(json_extract(events, '$.events[4][3]'), '{}'), '{"stats":{"sets":99}}'))`,
      25,
    ],
    [`events = json_set(events, '$.commits', json('[11]'))`, 21],
    [`events = '{}'`, 21],
    [`time = 0`, 21],
    [`seed = 'other'`, 21],
    [`engine = 0`, 21],
    [`engine = 99`, 21],
  ])('is caught by replay: %s', async (change, seq) => {
    const { path } = await smallStore();
    const fault = await forged(path, `update commits set ${change} where seq = 21`);
    expect(fault).toMatchObject({ code: 'LOG_DAMAGED', seq });
  });

  test('that replays is caught only by a hash kept elsewhere', async () => {
    const { path, headHash } = await smallStore();
    const edit = `update commits set note = 'forged' where seq = 21`;
    expect(await forged(path, edit)).toMatchObject({ ok: true });
    expect(await forged(path, edit, headHash)).toMatchObject({ code: 'LOG_DAMAGED' });
  });
});

test('a cleanly cut log is caught by a hash kept elsewhere, or by a snapshot left over', async () => {
  const { store, path } = await open();
  await store.insert('a', ['x']);
  const [{ head_seq, head_hash, head_status }] = sql(path, 'select * from stores');
  await store.insert('b', ['y']);
  await store.snapshot();
  const { headHash } = await store.summary();
  await store.close();
  sql(path, 'delete from commits where seq = 2');
  const rewind = 'update stores set head_seq = ?, head_hash = ?, head_status = ?';
  sql(path, rewind, head_seq, head_hash, head_status);
  await expect(verifyFile(path)).rejects.toMatchObject({ code: 'LOG_DAMAGED', seq: 2 });
  sql(path, 'delete from snapshots');
  expect(await verifyFile(path)).toMatchObject({ seq: 1 });
  await expect(verifyFile(path, headHash)).rejects.toMatchObject({ code: 'LOG_DAMAGED' });
});

test('a snapshot with a good checksum and another state is caught', async () => {
  const create = (settings, saved) => {
    const engine = currentEngine.create(settings, saved);
    engine.parts.cases.refusals++;
    return engine;
  };
  const { store, path } = await open(undefined, {}, { engine: { ...currentEngine, create } });
  await store.insert('a', ['x']);
  await store.snapshot();
  await expect(verifyFile(path)).rejects.toMatchObject({ code: 'SNAPSHOT_DAMAGED', seq: 1 });
});

test('a wrong cover is caught even if the engine agrees with it', async () => {
  const path = newPath();
  const { store } = await open(path);
  await store.insert('a', ['x']);
  await store.insert('b', ['y']);
  await store.close();
  // No engine replays another version's rows, so only the independent check is left.
  sql(path, 'update commits set engine = 0');
  sql(
    path,
    `update commits set events = json_set(events, '$.events[0][3].removed', json('["x"]')) where seq = 2`,
  );
  rehash(path);
  await expect(verifyFile(path)).rejects.toMatchObject({ code: 'LOG_DAMAGED', seq: 2 });
});

test('a cover that was wrong for a while is caught, though it was right again at the end', async () => {
  const { store, path } = await open();
  await store.insert('a', ['x']);
  await store.apply(range(1100).flatMap(() => [insert('b', ['y']), remove('b')]));
  await store.close();
  const forge = (seq: number, at: number, list: string) =>
    sql(
      path,
      `update commits set events = json_insert(events, '$.events[${at}][3].${list}', json('["x"]')) where seq = ${seq}`,
    );
  sql(path, 'update commits set engine = 0');
  forge(2, 0, 'removed');
  forge(2050, 151, 'added');
  rehash(path);
  await expect(verifyFile(path)).rejects.toMatchObject({ code: 'LOG_DAMAGED', seq: 1000 });
});

test('the command exits 1 and names the first bad seq', async () => {
  const { path } = await smallStore();
  expect(await callCli(['verify', path], dirname(path))).toMatchObject({ code: 0 });
  sql(path, 'delete from commits where seq = 31');
  const { code, stdout } = await callCli(['verify', path, '--json'], dirname(path));
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { ok: false, firstBadSeq: 31 }]);
});
