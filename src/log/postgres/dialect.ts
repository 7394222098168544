import {
  type DatabaseConnection,
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
} from 'kysely';
import { statementsFor, type Tables } from '../statements.js';

export const SCHEMA = 'coverlog';

export type Query = (sql: string, values?: unknown[]) => Promise<unknown[]>;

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
    connection.executeQuery = async ({ sql, parameters }) => ({
      rows: (await this.#query(sql, [...parameters])) as never[],
    });
    return connection;
  }
}

/** A Kysely that sends its queries to `query`. With none, it can only compile them. */
export function kyselyOver(query?: Query): Kysely<Tables> {
  return new Kysely({
    dialect: {
      createAdapter: () => new LockedAdapter(),
      createDriver: () => (query ? new QueryDriver(query) : new DummyDriver()),
      createIntrospector: (db) => new PostgresIntrospector(db),
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
  });
}

export const statement = statementsFor(kyselyOver().withSchema(SCHEMA), true);

/** Text as a literal, for a script: statements that share a round trip cannot have placeholders. */
export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}
