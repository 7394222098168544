import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Database from 'better-sqlite3';
import { onTestFinished } from 'vitest';
import { openHistory } from '../../src/index.js';
import { genesisHash, rowHash } from '../../src/store/record/hash.js';
import { openStoreWith, type Seams } from '../../src/store/open.js';
import type { StoreOptions } from '../../src/store/options.js';
import { headRecord } from '../../src/store/record/head-status.js';
import { Faults } from '../support/faulty-log.js';
import { scratch } from '../support/scratch.js';
import { insert, randomHistory, range } from '../support/workloads.js';

export const newPath = () => scratch()('s.db');

/** Opens a store that is closed when the test ends. */
export async function open(path = newPath(), options: StoreOptions = {}, seams: Seams = {}) {
  const warnings: string[] = [];
  const faults = new Faults();
  const store = await openStoreWith({ wrapLog: faults.wrapLog, ...seams }, path, {
    seed: 'test',
    durability: 'normal',
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  onTestFinished(() => store.close());
  return { store, path, warnings, faults };
}

export async function history(path: string, onWarning = (_message: string) => {}) {
  const opened = await openHistory(path, { onWarning });
  onTestFinished(() => opened.close());
  return opened;
}

export async function verifyFile(path: string, expectedHash?: string) {
  const opened = await openHistory(path);
  return opened.verify({ expectedHash }).finally(() => opened.close());
}

/** A closed store of 60 events in 6 rows, with its answer at the end of each row. */
export async function smallStore({ snapshotsAt = [] as number[] } = {}) {
  const { store, path } = await open();
  const updates = randomHistory('small', { length: 60, live: 20, sets: 12 });
  const answers = new Map([[0, answerOf(store)]]);
  for (let seq = 0; seq < 60; seq += 10) {
    await store.apply(updates.slice(seq, seq + 10), { note: 'n', idempotencyKey: `k${seq}` });
    answers.set(seq + 10, answerOf(store));
    if (snapshotsAt.includes(seq + 10)) await store.snapshot();
  }
  const { headHash } = await store.summary();
  await store.close();
  return { path, answers, headHash, updates };
}

export const answerOf = (reader) => ({
  stats: reader.stats(),
  cover: reader.cover(),
  matching: reader.matching(),
  elements: reader.elements().map((element) => [element, reader.setsOf(element)]),
});

export const inserts = (count: number, prefix = 'e') =>
  range(count).map((n) => insert(`${prefix}${n}`, [`s${n % 97}`, `t${n % 89}`]));

export async function collect<Item>(items: AsyncIterable<Item>) {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export async function* streamOf(items) {
  yield* items;
}

/** Runs one statement on a file, as another program would. */
export function sql(path: string, statement: string, ...parameters): any[] {
  const database = new Database(path);
  try {
    database.pragma('synchronous = off');
    const prepared = database.prepare(statement);
    return prepared.reader ? prepared.all(parameters) : [prepared.run(parameters)];
  } finally {
    database.close();
  }
}

export const snapshotSeqs = (path: string) =>
  sql(path, `select seq from snapshots where kind = 'state' order by seq`).map(({ seq }) => seq);

/** A digest of the stored bytes of a state snapshot. */
export function snapshotBytes(path: string, seq: number) {
  const query = `select data from snapshot_chunks where kind = 'state' and seq = ? order by chunk`;
  const chunks = sql(path, query, seq).map(({ data }) => data);
  if (chunks.length === 0) throw new Error(`There is no snapshot at ${seq}.`);
  return digest(Buffer.concat(chunks));
}

/** Mends the hashes and the head after an edit, as a forger would. */
export function rehash(path: string) {
  const [settings] = sql(path, 'select * from stores');
  const rows = sql(
    path,
    `select *, last_seq as lastSeq, request_key as requestKey, request_hash as requestHash,
       request_seq as requestSeq from commits order by seq`,
  );
  let hash = genesisHash({ ...settings, offline: settings.offline === 1 });
  for (const row of rows) {
    hash = rowHash(hash, row);
    sql(path, 'update commits set hash = ? where seq = ?', hash, row.seq);
  }
  const { status } = headRecord(hash, JSON.parse(settings.head_status.slice(hash.length)));
  sql(path, 'update stores set head_hash = ?, head_status = ?', hash, status);
}

const digest = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

/** The name and a digest of each file in a folder. */
export const contentsOf = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder).map((name) => [name, digest(readFileSync(join(folder, name)))]),
  );

/** Runs a script of children/, which uses the compiled package. `launcher` goes before node. */
export function startChild(script: string, args: unknown[], launcher: string[] = []) {
  const file = fileURLToPath(new URL(`children/${script}.mjs`, import.meta.url));
  const [command, ...rest] = [...launcher, process.execPath, file, ...args.map(String)];
  const child = spawn(command, rest);
  onTestFinished(() => void child.kill('SIGKILL'));
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const done = new Promise<{ code; signal; lines: string[]; stderr: string }>((resolve) =>
    child.on('close', (code, signal) =>
      resolve({ code, signal, lines: stdout.split('\n').slice(0, -1), stderr }),
    ),
  );
  const spoke = new Promise((resolve) => child.stdout.once('data', resolve));
  return { child, done, ready: Promise.race([spoke, done]) };
}
