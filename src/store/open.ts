import * as z from 'zod';
import { backendFor } from '../log/backend.js';
import type { Log, NewLog } from '../log/log.js';
import { CoverError } from '../model/errors.js';
import {
  type CoverOptions,
  type Settings,
  settingsSchema,
  withDefaults,
} from '../model/settings.js';
import { quote } from '../model/text.js';
import { checkOption } from '../model/validate.js';
import { genesisHash } from './record/hash.js';
import { type Context, currentEngine, type EngineVersion } from './context.js';
import { damagedRecord } from './record/damage.js';
import { type History, historyOf } from './history.js';
import { OpenLog } from './open-log.js';
import { HeadState } from './state/head-state.js';
import {
  type ConnectOptions,
  connectOptionsSchema,
  DEFAULT_BUSY_TIMEOUT_MS,
  locationSchema,
  type StoreOptions,
  storeOptionsSchema,
} from './options.js';
import { headRecord, statusOfState } from './record/head-status.js';
import type { Store } from './store-api.js';
import { storeOf } from './store.js';

/**
 * Opens a store, creating it if need be, and loads its state.
 *
 * @param location A file path, `:memory:`, or a `postgres://` URL.
 * @example
 * const store = await openStore('covers.db');
 * await store.insert('login.ts:42', ['auth.test', 'e2e.test']);
 * store.cover(); // ['auth.test']
 */
export function openStore(location: string, options: StoreOptions = {}): Promise<Store> {
  return openStoreWith({}, location, options);
}

/**
 * Opens a store's history for reading. It loads no state, so it is quick at any size, and it can
 * read the points before any damage.
 *
 * @example
 * const history = await openHistory('covers.db');
 * const { added, removed } = await history.diff('v1', 'v2');
 * await history.close();
 */
export async function openHistory(
  location: string,
  options: ConnectOptions = {},
): Promise<History> {
  const checked = checkOption('options', connectOptionsSchema, options);
  return connect(location, { ...checked, readOnly: true }, currentEngine, (context, log) =>
    Promise.resolve(historyOf(new OpenLog(context, log))),
  );
}

/** @internal Lets tests put in another engine version, or a log that fails. */
export interface Seams {
  engine?: EngineVersion;
  wrapLog?: (log: Log) => Log;
}

/** @internal */
export async function openStoreWith(
  seams: Seams,
  location: string,
  given: StoreOptions,
): Promise<Store> {
  const options = checkOption('options', storeOptionsSchema, given);
  return connect(location, options, seams.engine ?? currentEngine, async (context, plainLog) => {
    const log = seams.wrapLog?.(plainLog) ?? plainLog;
    const head = await HeadState.load(context, log);
    return storeOf(new OpenLog(context, log), head, options);
  });
}

async function connect<Opened>(
  location: string,
  options: StoreOptions,
  engine: EngineVersion,
  finish: (context: Context, log: Log) => Promise<Opened>,
): Promise<Opened> {
  const { name, readOnly = false, create = true, durability = 'full' } = options;
  const backend = await backendFor(checkOption('location', locationSchema, location));
  const log = await backend.open(location, {
    name,
    readOnly,
    durability,
    busyTimeoutMs: options.busyTimeoutMs ?? DEFAULT_BUSY_TIMEOUT_MS,
    create: create && !readOnly ? newLog(withDefaults(options), engine) : undefined,
  });
  try {
    const settings = settingsOf(log);
    refuseMismatch(log, settings, options);
    const warn =
      options.onWarning ?? ((message): void => process.emitWarning(message, 'CoverWarning'));
    const warnSafely = (message: string): void => {
      try {
        warn(message);
      } catch {
        // The caller's handler threw. There is no call to reject with that error, so carry on.
      }
    };
    const { snapshotEvery } = options;
    const genesis = genesisHash(settings);
    return await finish({ settings, genesis, engine, snapshotEvery, warn, warnSafely }, log);
  } catch (error) {
    await log.close();
    throw error;
  }
}

function newLog(settings: Settings, engine: EngineVersion): NewLog {
  return {
    settings: { ...settings, offline: Number(settings.offline) },
    head: headRecord(genesisHash(settings), statusOfState(engine.create(settings))),
  };
}

function settingsOf(log: Log): Settings {
  const stored = settingsSchema.extend({ offline: z.literal([0, 1]).transform(Boolean) });
  const settings = stored.safeParse(log.settings);
  if (settings.success) return Object.freeze(settings.data);
  throw damagedRecord('the record of its options is missing or malformed', settings.error);
}

function refuseMismatch(log: Log, settings: Settings, wanted: CoverOptions): void {
  const show = (value: string | boolean): string =>
    typeof value === 'string' ? quote(value) : `${value}`;
  for (const option of settingsSchema.keyof().options) {
    const value = wanted[option];
    if (value === undefined || value === settings[option]) continue;
    throw new CoverError(
      'OPTION_MISMATCH',
      `${log.label} was created with ${option} ${show(settings[option])}, and cannot change to ` +
        `${show(value)}. Leave the option out, or use a new store.`,
    );
  }
}
