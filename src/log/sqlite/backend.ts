import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { CoverError } from '../../model/errors.js';
import { quote, quotePath } from '../../model/text.js';
import type { Backend, Log, LogOptions, SettingsRecord } from '../log.js';
import { alreadyExists, notFound } from '../refusals.js';
import { Connection } from './connection.js';
import { translate } from './errors.js';
import { enterWal, FORMAT_VERSION, upgrade } from './file-format.js';
import { type Connect, probe } from './probe.js';
import { SqliteLog } from './sqlite-log.js';
import { StagedFile } from './staged-file.js';

const IN_MEMORY = ':memory:';

export const sqlite: Backend = {
  open: (location, options) => open(location, quotePath(location), options),

  async createFilled(location, options, fill) {
    const label = quotePath(location);
    if (location === IN_MEMORY) {
      throw new CoverError(
        'INVALID_OPTION',
        'A copy in memory would be lost at once. Give a path.',
      );
    }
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
  const connect: Connect = (mode) => {
    opened.push(new Connection(path, label, options.busyTimeoutMs, mode));
    return opened[opened.length - 1];
  };

  try {
    let version = 0;
    if (path !== IN_MEMORY && existsSync(path)) {
      const { connection, version: found } = await probe(path, label, connect, options.readOnly);
      version = found;
      if (version > 0 && options.readOnly)
        return new SqliteLog(await settingsOf(connection), connection, undefined);
      connection.database.close();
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
