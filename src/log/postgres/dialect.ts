import {
  type DatabaseConnection,
  type DatabaseIntrospector,
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresQueryCompiler,
  sql,
  type TableMetadata,
} from 'kysely';
import { statementsFor, type Tables } from '../statements.js';

export const SCHEMA = 'coverlog';

export type Query = (text: string, values?: unknown[]) => Promise<unknown[]>;

/** Migrations run inside our own transaction and lock, so Kysely must take neither. */
class LockedAdapter extends PostgresAdapter {
  override get supportsTransactionalDdl(): boolean {
    return false;
  }

  override async acquireMigrationLock(): Promise<void> {}

  override async releaseMigrationLock(): Promise<void> {}
}

class QueryDriver extends DummyDriver {
  readonly #query: Query;

  constructor(query: Query) {
    super();
    this.#query = query;
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    const connection = await super.acquireConnection();
    connection.executeQuery = async ({ sql: text, parameters }) => ({
      rows: (await this.#query(text, [...parameters])) as never[],
    });
    return connection;
  }
}

/**
 * Tells the migrator which of our tables exist. Kysely's own introspector reads every column of
 * every schema, and fails if another application drops a table meanwhile.
 */
function ownSchemaOnly(db: Kysely<unknown>): DatabaseIntrospector {
  const getTables = async (): Promise<TableMetadata[]> => {
    const { rows } = await sql<{ name: string }>`
      select tablename as name from pg_tables where schemaname = ${SCHEMA}`.execute(db);
    return rows.map(({ name }) => ({ name, schema: SCHEMA, isView: false, columns: [] }));
  };
  return {
    getTables,
    getMetadata: async () => ({ tables: await getTables() }),
    getSchemas: async () => {
      const { rows } = await sql<{ name: string }>`
        select nspname as name from pg_namespace where nspname = ${SCHEMA}`.execute(db);
      return rows;
    },
  };
}

/** A Kysely that sends its queries to `query`. With none, it can only compile them. */
export function kyselyOver(query?: Query): Kysely<Tables> {
  return new Kysely({
    dialect: {
      createAdapter: () => new LockedAdapter(),
      createDriver: () => (query ? new QueryDriver(query) : new DummyDriver()),
      createIntrospector: ownSchemaOnly,
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
  });
}

export const statement = statementsFor(kyselyOver().withSchema(SCHEMA), true);

/** Text as a literal, for a script: statements that share a round trip cannot have placeholders. */
export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}
