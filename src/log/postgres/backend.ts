import { TransientError } from '../transient.js';
import type { Backend, NewLog, SettingsRecord } from '../log.js';
import { alreadyExists, notFound } from '../refusals.js';
import { type Run, SqlWriter } from '../sql-access.js';
import { afterRetries, isFromServer } from './errors.js';
import { LazyConnection, retrying } from './lazy-connection.js';
import { creationLock } from './locks.js';
import { PostgresLog } from './postgres-log.js';
import { identify, type Schema, upgrade } from './schema.js';
import { Target } from './target.js';
import { Transactor } from './transactor.js';

export const postgres: Backend = {
  async open(location, options) {
    const { create } = options;
    const target = new Target(location, options);
    const [reader, transactor] = [new LazyConnection(target), new Transactor(target)];
    try {
      const { version, isCurrent } = await schemaAt(reader, target);
      const found = version > 0 && (await reader.patiently(({ run }) => settingsOf(run)));
      if (found) return new PostgresLog(target, found, isCurrent, reader, transactor);
      if (create === undefined) throw notFound(target.label);
      if (!isCurrent) await upgrade(transactor, target);
      const findOrCreate = async ({ run }: { run: Run }): Promise<SettingsRecord> =>
        (await settingsOf(run)) ?? createStore(run, create);
      const settings = await retrying(target, () =>
        transactor.transact(findOrCreate, creationLock(target)),
      );
      return new PostgresLog(target, settings, true, reader, transactor);
    } catch (error) {
      reader.close();
      transactor.close();
      throw error;
    }
  },

  async createFilled(location, options, fill) {
    const target = new Target(location, options);
    const [reader, transactor] = [new LazyConnection(target), new Transactor(target)];
    try {
      const { isCurrent } = await schemaAt(reader, target).finally(() => reader.close());
      if (!isCurrent) await upgrade(transactor, target);
      await transactor.transact(async ({ run }) => {
        if ((await settingsOf(run)) !== undefined) throw alreadyExists(target.label);
        await createStore(run, options.create);
        await fill(new SqlWriter(run));
      }, creationLock(target));
    } finally {
      transactor.close();
    }
  },
};

async function schemaAt(reader: LazyConnection, target: Target): Promise<Schema> {
  // Wait for a server that is starting. If none answers at all, the URL is probably wrong.
  await reader.connect().catch((error: unknown) => {
    if (!(error instanceof TransientError)) throw error;
    if (!isFromServer(error.cause)) throw afterRetries(error, target);
  });
  return reader.patiently(({ query }) => identify(query, target));
}

async function settingsOf(run: Run): Promise<SettingsRecord | undefined> {
  return (await run('settings', {}))[0] as SettingsRecord | undefined;
}

async function createStore(run: Run, { settings, head }: NewLog): Promise<SettingsRecord> {
  await run('create', { ...settings, ...head });
  return settings;
}
