import { loadDriver } from '../../drivers/sqlite.js';
import { CoverError } from '../../model/errors.js';
import { quote, quotePath } from '../../model/text.js';
import type { Backend, Log, LogOptions, SettingsRecord } from '../log.js';
import { alreadyExists, notFound } from '../refusals.js';
import { Connection } from './connection.js';
import { translate } from './errors.js';
import { enterWal, identify, upgrade } from './file-format.js';
import { OpenFile, statOf } from './open-file.js';
import { pathOf, refuseSideFile } from './path.js';
import { type Connect, probe } from './probe.js';
import { type Handle, SqliteLog } from './sqlite-log.js';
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
      staged.create(options.like);
      const log = await open(staged.path, label, options);
      await log.transact(fill).finally(() => log.close());
      if (!staged.publish(options.warn)) throw alreadyExists(label);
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
  const path = location === IN_MEMORY ? location : pathOf(location);
  const { settings, handle } = await connectTo(path, label, options);
  return new SqliteLog(
    settings,
    handle,
    async () => (await connectTo(path, label, options)).handle,
  );
}

async function connectTo(
  path: string,
  label: string,
  options: LogOptions,
): Promise<{ settings: SettingsRecord; handle: Handle }> {
  const Database = await loadDriver();
  const opened: Connection[] = [];
  const connect: Connect = (mode, image) => {
    // No busy handler: it would block the thread, and the lock may be held in this very process.
    const database = new Database(image ?? path, { ...mode, timeout: 0 });
    opened.push(new Connection(database, label, options.busyTimeoutMs));
    return opened[opened.length - 1];
  };

  try {
    OpenFile.closeLost();
    const before = path === IN_MEMORY ? undefined : statOf(path);
    const hold = async (reader: Connection, writer?: Connection): ReturnType<typeof connectTo> => ({
      settings: await settingsOf(reader),
      handle:
        path === IN_MEMORY
          ? { reader, writer, hasMissedWriter: false, close: () => void reader.database.close() }
          : new OpenFile(path, before, opened, { reader, writer }),
    });
    let version = 0;
    if (before !== undefined) {
      const { connection, version: found } = await probe(path, label, connect, options.readOnly);
      version = found;
      if (version > 0 && options.readOnly) {
        // If the file is removed or replaced, it can be closed safely only while a read-only
        // connection has it open too.
        if (!connection.database.readonly)
          await identify(connect({ readonly: true })).catch(() => {});
        return await hold(connection);
      }
      connection.database.close();
    }
    if (version === 0 && options.create === undefined) throw notFound(label);
    if (version === 0) refuseSideFile(path);

    const writer = connect({});
    await enterWal(writer, options.durability);
    if (version === 0) await upgrade(writer, options.create);
    return await hold(path === IN_MEMORY ? writer : connect({ readonly: true }), writer);
  } catch (error) {
    for (const connection of opened.toReversed()) connection.database.close();
    throw translate(error, label);
  }
}

async function settingsOf(connection: Connection): Promise<SettingsRecord> {
  return (await connection.run('settings', {}))[0] as SettingsRecord;
}
