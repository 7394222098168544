import type { Compilable, DeleteQueryBuilder, Kysely, SelectQueryBuilder } from 'kysely';

type TableName = 'stores' | 'commits' | 'snapshots' | 'snapshot_chunks' | 'tags';

/** The tables of both databases. PostgreSQL holds many stores, so there each has a `store` column. */
export type Tables = Record<TableName, Record<string, unknown>>;

/** For each field of a record of log.ts, the column that holds it. */
type Columns = Record<string, string>;

const SETTINGS = columns('seed', 'algorithm', 'cover', 'offline');
const HEAD = { seq: 'head_seq', hash: 'head_hash', status: 'head_status' };
const LINK = columns('seq', 'lastSeq', 'time', 'engine', 'hash');
const REQUEST = columns('requestKey', 'requestHash', 'requestSeq');
const ROW = { ...LINK, ...REQUEST, ...columns('seed', 'note', 'events') };
const SNAPSHOT = columns('kind', 'seq', 'engine', 'elements', 'partSizes', 'checksum');
const CHUNK_KEY = columns('kind', 'seq', 'chunk');
const TAG = columns('name', 'seq');

/** SQL, and the name of the value that each of its placeholders takes. */
export interface Statement {
  sql: string;
  names: readonly string[];
}

export type StatementName = keyof ReturnType<typeof queries>;

const ROWS_PER_PAGE = 256;

/**
 * Gives each statement, compiled once: Kysely's own `execute` would prepare it again on every call.
 * With `scoped`, every statement also takes a value named `store`.
 */
export function statementsFor(
  db: Kysely<Tables>,
  scoped: boolean,
): (name: StatementName) => Statement {
  const builders = queries(db, scoped);
  const compiled: Partial<Record<StatementName, Statement>> = {};
  return (name) => (compiled[name] ??= compile(builders[name]()));
}

function compile(query: Compilable): Statement {
  const { sql, parameters } = query.compile();
  return { sql, names: parameters as string[] };
}

/** Fields whose columns have the same names, in snake case. */
function columns(...fields: string[]): Columns {
  const snakeCase = (field: string): string => field.replace(/[A-Z]/g, '_$&').toLowerCase();
  return Object.fromEntries(fields.map((field) => [field, snakeCase(field)]));
}

/** Gives each column its field's name as a value. */
function placeholders(of: Columns): Record<string, string> {
  return Object.fromEntries(Object.entries(of).map(([field, column]) => [column, field]));
}

type Select = SelectQueryBuilder<Tables, TableName, unknown>;
type Delete = DeleteQueryBuilder<Tables, TableName, unknown>;

// Every value in these queries is a name. It compiles to a placeholder, with that name as parameter.
// oxlint-disable-next-line typescript/explicit-function-return-type -- its keys are the type
function queries(db: Kysely<Tables>, scoped: boolean) {
  const store = scoped ? { store: 'store' } : {};
  const select = (table: TableName, what: Columns, key: Columns = {}): Select =>
    db
      .selectFrom(table)
      .select(Object.entries(what).map(([field, column]) => `${column} as ${field}`))
      .where((where) => where.and({ ...store, ...placeholders(key) }));
  const lastUpToSeq = (query: Select): Select =>
    query
      .where('seq', '<=', 'seq')
      .orderBy('seq', 'desc')
      .limit((limit) => limit.lit(1));
  const insert = (table: TableName, what: Columns): Compilable =>
    db.insertInto(table).values({ ...store, ...placeholders(what) });
  const dropRange = (table: TableName, key: Columns = {}): Delete =>
    db
      .deleteFrom(table)
      .where((where) => where.and({ ...store, ...placeholders(key) }))
      .where('seq', '>=', 'from')
      .where('seq', '<=', 'to');

  return {
    settings: () => select('stores', SETTINGS),
    create: () => insert('stores', { ...HEAD, ...SETTINGS }),
    head: () => select('stores', HEAD),
    setHead: () =>
      db
        .updateTable('stores')
        .set(placeholders(HEAD))
        .where((where) => where.and(store)),
    link: () => lastUpToSeq(select('commits', LINK)),
    rows: () =>
      select('commits', ROW)
        .where('seq', '>=', 'from')
        .where('seq', '<=', 'to')
        .orderBy('seq')
        .limit((limit) => limit.lit(ROWS_PER_PAGE)),
    rowWithKey: () => select('commits', ROW, { key: 'request_key' }),
    append: () => insert('commits', ROW),
    // A PostgreSQL writer may not update the log, so it calls a function that has the owner's rights.
    setTime: () =>
      scoped
        ? db.selectNoFrom((call) =>
            call
              .fn('coverlog.set_time', [call.val('store'), call.val('from'), call.val('time')])
              .as('done'),
          )
        : db.updateTable('commits').set({ time: 'time' }).where('seq', '>=', 'from'),
    dropRows: () => dropRange('commits'),
    snapshot: () => lastUpToSeq(select('snapshots', SNAPSHOT, columns('kind'))),
    putSnapshot: () => insert('snapshots', SNAPSHOT),
    dropSnapshots: () => dropRange('snapshots', columns('kind')),
    chunk: () => select('snapshot_chunks', columns('data'), CHUNK_KEY),
    putChunk: () => insert('snapshot_chunks', { ...CHUNK_KEY, ...columns('data') }),
    dropChunks: () => dropRange('snapshot_chunks', columns('kind')),
    tags: () => select('tags', TAG),
    tag: () => select('tags', TAG, columns('name')),
    putTag: () => insert('tags', TAG),
  };
}
