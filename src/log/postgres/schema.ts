import { postgresMigrations } from '../../../migrations/postgres/index.js';
import { CoverError } from '../../model/errors.js';
import { migrate } from '../migrate.js';
import { newerFormat } from '../refusals.js';
import { kyselyOver, type Query, SCHEMA } from './dialect.js';
import { translate, wasDenied } from './errors.js';
import { retrying } from './lazy-connection.js';
import { SCHEMA_LOCK } from './locks.js';
import type { Target } from './target.js';
import type { Transactor } from './transactor.js';

export const FORMAT_VERSION = Object.keys(postgresMigrations).length;

/** Not Kysely's default name, so that the table also tells our schema from another program's. */
const MIGRATIONS = 'coverlog_migrations';

// One statement, so that another process cannot create the schema between its parts.
const IDENTITY = `select current_setting('server_encoding') as encoding, count(*) as objects,
    count(*) filter (where relname = '${MIGRATIONS}') as ours
  from pg_class join pg_namespace on pg_namespace.oid = relnamespace where nspname = '${SCHEMA}'`;

/** The format version, or 0 if our schema is absent or empty. Refuses one that we cannot use. */
export async function identify(query: Query, { label }: Target): Promise<number> {
  const [{ encoding, objects, ours }] = (await query(IDENTITY)) as [
    { encoding: string; objects: number; ours: number },
  ];
  if (encoding !== 'UTF8') {
    throw new CoverError(
      'STORAGE',
      `${label} is in a database with encoding ${encoding}, which cannot hold every id. Use a ` +
        'database with encoding UTF8.',
    );
  }
  if (objects === 0) return 0;
  if (ours === 0) {
    throw new CoverError(
      'NOT_A_STORE',
      `The schema "${SCHEMA}" at ${label} belongs to something else, and was left as it is. Use ` +
        'another database.',
    );
  }
  const [{ version }] = (await query(
    `select count(*) as version from ${SCHEMA}.${MIGRATIONS}`,
  )) as [{ version: number }];
  if (version > FORMAT_VERSION) throw newerFormat(label, version, FORMAT_VERSION);
  return version;
}

/** Brings the schema to the current format, all or nothing. */
export function upgrade(transactor: Transactor, target: Target): Promise<void> {
  const migrateOnce = async ({ query }: { query: Query }): Promise<void> => {
    const version = await identify(query, target);
    if (version === FORMAT_VERSION) return;
    await migrate(kyselyOver(query), postgresMigrations, {
      migrationTableSchema: SCHEMA,
      migrationTableName: MIGRATIONS,
      migrationLockTableName: `${MIGRATIONS}_lock`,
    }).catch((error: unknown) => {
      throw version > 0 && wasDenied(error)
        ? awaitsOwner(target, version, error)
        : translate(error, target);
    });
  };
  return retrying(target, () => transactor.transact(migrateOnce, SCHEMA_LOCK));
}

function awaitsOwner({ label }: Target, version: number, { cause }: CoverError): CoverError {
  const message =
    `${label} has format ${version}, and only the role that owns its tables can bring it up to ` +
    'date. It can be read. Have that role write once, as the snapshot command does.';
  return new CoverError('STORAGE', message, { cause });
}
