import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { answerOf, history, inserts, newPath, open, rehash, smallStore, sql } from './helpers.js';

const DAMAGED = { code: 'LOG_DAMAGED' };

test.each([
  `update commits set events = replace(events, 's', 't') where seq = 31`,
  'delete from commits where seq = 31',
  'delete from commits where seq >= 31',
])('a damaged log is never served, and earlier points still are: %s', async (damage) => {
  const { path, answers } = await smallStore({ snapshotsAt: [20] });
  sql(path, damage);
  const expected = { ...DAMAGED, seq: 31 };
  await expect(open(path)).rejects.toMatchObject(expected);
  const opened = await history(path);
  for (const seq of [0, 10, 20, 30])
    expect(answerOf(await opened.at(seq))).toEqual(answers.get(seq));
  for (const read of [
    () => opened.at(31),
    () => opened.summary(),
    () => opened.diff(0),
    () => opened.backup(newPath()),
  ]) {
    await expect(read()).rejects.toMatchObject(expected);
  }
  const seen: number[] = [];
  const reading = async () => {
    for await (const { seq } of opened.changes()) seen.push(seq);
  };
  await expect(reading()).rejects.toMatchObject(expected);
  expect(seen).toHaveLength(30);
});

test('the points before the damage can be exported', async () => {
  const { path, answers } = await smallStore();
  sql(path, `update commits set hash = '' where seq = 31`);
  const { code, stdout } = await runCli(['export', path, '--at', '30']);
  const exported = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([code, exported.map(({ element, sets }) => [element, sets])]).toEqual([
    0,
    answers.get(30)!.elements,
  ]);
});

test('damage behind the newest snapshot is left for verify, and changes no answer', async () => {
  const { path, answers } = await smallStore({ snapshotsAt: [50] });
  sql(path, `update commits set events = '[]' where seq = 11`);
  const { store } = await open(path);
  expect(answerOf(store)).toEqual(answers.get(60));
  await expect(store.at(15)).rejects.toMatchObject({ ...DAMAGED, seq: 11 });
  await expect(store.verify()).rejects.toMatchObject({ ...DAMAGED, seq: 11 });
});

test('edited options are not trusted on the word of a snapshot', async () => {
  const { path } = await smallStore({ snapshotsAt: [60] });
  sql(path, `update stores set algorithm = 'cubic'`);
  await expect(open(path)).rejects.toMatchObject(DAMAGED);
});

test('an edited time does not move a point', async () => {
  const { path } = await smallStore();
  sql(path, 'update commits set time = 0 where seq <= 31');
  await expect((await history(path)).seqAt(new Date(1000))).rejects.toMatchObject(DAMAGED);
});

test('a tag beyond the head is not a point', async () => {
  const { path } = await smallStore();
  sql(path, `insert into tags values ('t', 61)`);
  await expect((await history(path)).seqAt('t')).rejects.toMatchObject(DAMAGED);
});

test('an open store notices that its log was cut, and does not write to it', async () => {
  const { path, answers } = await smallStore();
  const { store } = await open(path);
  sql(path, 'delete from commits where seq = 51');
  sql(path, 'update stores set head_seq = 50');
  rehash(path);
  await expect(store.insert('a', ['x'])).rejects.toMatchObject({ ...DAMAGED, seq: 51 });
  expect(answerOf(store)).toEqual(answers.get(60));
});

test('a replay that goes astray is never served', async () => {
  const { store: writer, path } = await open();
  const { store } = await open(path);
  await writer.apply(inserts(3));
  sql(
    path,
    `update commits set events = json_set(events, '$.events[2][3].added', json('["forged"]'))`,
  );
  rehash(path);
  await expect(store.refresh()).rejects.toMatchObject({ ...DAMAGED, seq: 3 });
  expect(() => store.cover()).toThrow(expect.objectContaining(DAMAGED));
});

test.each([
  ['overwritten', (path, at) => writeFileSync(path, readFileSync(path).fill(0xff, at, at + 8192))],
  ['cut short', (path, at) => truncateSync(path, at)],
])('a file that was %s names the first bad seq, and gives the points before', async (_, damage) => {
  const { store, path } = await open();
  const updates = inserts(2000);
  for (let seq = 0; seq < 2000; seq += 20) await store.apply(updates.slice(seq, seq + 20));
  await store.close();
  const bytes = readFileSync(path);
  damage(path, bytes.indexOf('"e1500"') & -4096);

  await expect(open(path)).rejects.toMatchObject(DAMAGED);
  const opened = await history(path);
  const { code, seq } = await opened.verify().catch((error) => error);
  expect([code, seq > 1300 && seq <= 1501]).toEqual(['LOG_DAMAGED', true]);
  expect((await opened.at(seq - 1)).stats().elements).toBe(seq - 1);
});
