import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { CoverError } from '../../model/errors.js';
import { quote, quotePath } from '../../model/text.js';
import type { Backend, Log, LogOptions, SettingsRecord } from '../log.js';
import { alreadyExists, notFound } from '../refusals.js';
import { Connection } from './connection.js';
import { notAStore, translate } from './errors.js';
import { enterWal, FORMAT_VERSION, identify, upgrade } from './file-format.js';
import { SqliteLog } from './sqlite-log.js';
import { StagedFile } from './staged-file.js';

const IN_MEMORY = ':memory:';

export const sqlite: Backend = {
  open: (location, options) => open(location, quotePath(location), options),

  async createFilled(location, options, fill) {
    const label = quotePath(location);
    if (StagedFile.isTaken(location)) throw alreadyExists(label);
    const staged = new StagedFile(location);
    try {
      const log = await open(staged.path, label, options);
      await log.transact(fill).finally(() => log.close());
      if (!staged.publish()) throw alreadyExists(label);
    } finally {
      staged.discard();
    }
  },
};

async function open(location: string, label: string, options: LogOptions): Promise<Log> {
  if (options.name !== undefined) {
    const message = `A SQLite file holds one store, so it takes no name. Leave out ${quote(options.name)}.`;
    throw new CoverError('INVALID_OPTION', message);
  }
  const path = location === IN_MEMORY ? location : resolve(location);
  const opened: Connection[] = [];
  const connect = (mode: { readonly?: boolean; fileMustExist?: boolean }): Connection => {
    opened.push(new Connection(path, label, options.busyTimeoutMs, mode));
    return opened[opened.length - 1];
  };

  try {
    let version = 0;
    if (path !== IN_MEMORY && existsSync(path)) {
      // SQLite takes a file of one byte for an empty database, and would write over it.
      const file = statSync(path);
      if (!file.isFile() || file.size === 1) throw notAStore(label);
      // A read-only connection cannot remove side files that it makes, and a writable one would
      // fold in those that it finds. Either would change a file that we only mean to look at.
      const hasSideFile = existsSync(`${path}-wal`) || existsSync(`${path}-journal`);
      const probe = connect({ readonly: hasSideFile, fileMustExist: true });
      version = await identify(probe);
      if (version > 0 && options.readOnly)
        return new SqliteLog(await settingsOf(probe), probe, undefined);
      probe.database.close();
    }
    if (version === 0 && options.create === undefined) throw notFound(label);

    const writer = connect({});
    await enterWal(writer, options.durability);
    if (version < FORMAT_VERSION) await upgrade(writer, options.create);
    const reader = path === IN_MEMORY ? writer : connect({ fileMustExist: true });
    return new SqliteLog(await settingsOf(reader), reader, writer);
  } catch (error) {
    for (const connection of opened) connection.database.close();
    throw translate(error, label);
  }
}

async function settingsOf(connection: Connection): Promise<SettingsRecord> {
  return (await connection.run('settings', {}))[0] as SettingsRecord;
}
