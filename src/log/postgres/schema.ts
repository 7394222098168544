import { postgresMigrations } from '../../../migrations/postgres/index.js';
import { CoverError } from '../../model/errors.js';
import { migrate } from '../migrate.js';
import { newerFormat } from '../refusals.js';
import { kyselyOver, type Query, SCHEMA } from './dialect.js';
import { translate, wasDenied } from './errors.js';
import { grantCostEvents, rolesToGrant } from './grants.js';
import { retrying } from './lazy-connection.js';
import { SCHEMA_LOCK } from './locks.js';
import type { Target } from './target.js';
import type { Transactor } from './transactor.js';

const FORMAT_VERSION = Object.keys(postgresMigrations).length;

/** Not Kysely's default name, so that the table also tells our schema from another program's. */
const MIGRATIONS = 'coverlog_migrations';

// One statement, so that another process cannot create the schema between its parts.
const IDENTITY = `select current_setting('server_encoding') as encoding, count(*) as objects,
    count(*) filter (where relname = '${MIGRATIONS}') as ours
  from pg_class join pg_namespace on pg_namespace.oid = relnamespace where nspname = '${SCHEMA}'`;

export interface Schema {
  /** The format version, or 0 if our schema is absent or empty. */
  version: number;
  /** False if `upgrade` has work to do. */
  isCurrent: boolean;
}

/** Refuses a schema that we cannot use. */
export async function identify(query: Query, { label }: Target): Promise<Schema> {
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
  if (objects === 0) return { version: 0, isCurrent: false };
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
  const isCurrent = version === FORMAT_VERSION && (await rolesToGrant(query, false)).length === 0;
  return { version, isCurrent };
}

/** Brings the schema and its grants up to date, all or nothing. */
export function upgrade(transactor: Transactor, target: Target): Promise<void> {
  const migrateOnce = async ({ query }: { query: Query }): Promise<void> => {
    const { version } = await identify(query, target);
    if (version === FORMAT_VERSION) return grantCostEvents(query, false);
    await migrate(kyselyOver(query), postgresMigrations, {
      migrationTableSchema: SCHEMA,
      migrationTableName: MIGRATIONS,
      migrationLockTableName: `${MIGRATIONS}_lock`,
    }).catch((error: unknown) => {
      throw version > 0 && wasDenied(error)
        ? awaitsOwner(target, version, error)
        : translate(error, target);
    });
    await grantCostEvents(query, version === 1);
  };
  return retrying(target, () => transactor.transact(migrateOnce, SCHEMA_LOCK));
}

function awaitsOwner({ label }: Target, version: number, { cause }: CoverError): CoverError {
  const message =
    `${label} has format ${version}, and only the role that owns its tables can bring it up to ` +
    'date. It can be read. Have that role write once, as the snapshot command does.';
  return new CoverError('STORAGE', message, { cause });
}
