import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { Connection } from '../../src/log/sqlite/connection.js';
import { enterWal } from '../../src/log/sqlite/file-format.js';
import { newPath, open } from './helpers.js';

test.each([
  ['full', 2],
  ['normal', 1],
] as const)(
  'durability %s holds after a write, in a new or a shared file',
  async (durability, level) => {
    const path = newPath();
    const connections = [0, 1].map(() => new Connection(new Database(path), 'test', 0));
    for (const connection of connections) {
      const { database } = connection;
      await enterWal(connection, durability);
      database.exec('create table if not exists t (a); insert into t values (1)');
      const settings = ['journal_mode', 'synchronous', 'fullfsync'];
      expect(settings.map((name) => database.pragma(name, { simple: true }))).toEqual([
        'wal',
        level,
        1,
      ]);
    }
    for (const { database } of connections) database.close();
  },
);

test.each(['a file', ':memory:'])(
  'history never shows a commit that fails, in %s',
  async (where) => {
    const { store, faults } = await open(where === ':memory:' ? where : undefined);
    for (const write of [
      () => store.insert('a', ['x']),
      () => store.tag('t'),
      () => store.snapshot(),
    ]) {
      let reads: Promise<unknown> | undefined;
      faults.onOperation = async (operation) => {
        if (operation !== 'commit') return;
        reads = Promise.all([store.seqAt(), store.tags(), store.verify()]);
        await new Promise(setImmediate);
      };
      faults.arm('commit');
      await expect(write()).rejects.toMatchObject({ code: 'STORAGE' });
      await expect(reads).resolves.toMatchObject([0, [], { seq: 0, snapshots: 0 }]);
    }
  },
);
