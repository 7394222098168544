import type { Compilable, ExpressionBuilder, ExpressionWrapper, Kysely, SqlBool } from 'kysely';

/** The tables of both databases. Only PostgreSQL, which holds many stores, has `store`. */
export interface Tables {
  stores: Scoped<{
    seed: string;
    algorithm: string;
    cover: string;
    offline: number;
    head_seq: number;
    head_hash: string;
    head_status: string;
  }>;
  commits: Scoped<{
    seq: number;
    last_seq: number;
    time: number;
    engine: number;
    hash: string;
    seed: string;
    note: string | null;
    request_key: string | null;
    request_hash: string | null;
    request_seq: number | null;
    events: string;
  }>;
  snapshots: Scoped<{
    kind: string;
    seq: number;
    engine: number;
    elements: number;
    part_sizes: string;
    checksum: string;
  }>;
  snapshot_chunks: Scoped<{ kind: string; seq: number; chunk: number; data: Uint8Array }>;
  tags: Scoped<{ name: string; seq: number }>;
}

type Scoped<Columns> = Columns & { store: string | undefined };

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

// Stands in for a value of any type. It compiles to a placeholder whose parameter is its own name.
function value(name: string): never {
  return name as never;
}

// oxlint-disable-next-line typescript/explicit-function-return-type -- its keys are the type
function queries(db: Kysely<Tables>, scoped: boolean) {
  const store = scoped ? { store: value('store') } : {};
  const ours = <Table extends keyof Tables>(
    where: ExpressionBuilder<Tables, Table>,
  ): ExpressionWrapper<Tables, Table, SqlBool> => where.and(store as never);
  const link = ['seq', 'last_seq as lastSeq', 'time', 'engine', 'hash'] as const;
  const row = [
    ...link,
    'seed',
    'note',
    'request_key as requestKey',
    'request_hash as requestHash',
    'request_seq as requestSeq',
    'events',
  ] as const;
  const head = { head_seq: value('seq'), head_hash: value('hash'), head_status: value('status') };
  const drop = (table: 'snapshots' | 'snapshot_chunks'): Compilable =>
    db
      .deleteFrom(table)
      .where(ours)
      .where('kind', '=', value('kind'))
      .where('seq', '>=', value('from'))
      .where('seq', '<=', value('to'));

  return {
    settings: () =>
      db.selectFrom('stores').select(['seed', 'algorithm', 'cover', 'offline']).where(ours),
    create: () =>
      db.insertInto('stores').values({
        ...store,
        ...head,
        seed: value('seed'),
        algorithm: value('algorithm'),
        cover: value('cover'),
        offline: value('offline'),
      }),
    head: () =>
      db
        .selectFrom('stores')
        .select(['head_seq as seq', 'head_hash as hash', 'head_status as status'])
        .where(ours),
    setHead: () => db.updateTable('stores').set(head).where(ours),
    link: () =>
      db
        .selectFrom('commits')
        .select(link)
        .where(ours)
        .where('seq', '<=', value('seq'))
        .orderBy('seq', 'desc')
        .limit((literal) => literal.lit(1)),
    rows: () =>
      db
        .selectFrom('commits')
        .select(row)
        .where(ours)
        .where('seq', '>=', value('from'))
        .where('seq', '<=', value('to'))
        .orderBy('seq')
        .limit((literal) => literal.lit(ROWS_PER_PAGE)),
    rowWithKey: () =>
      db.selectFrom('commits').select(row).where(ours).where('request_key', '=', value('key')),
    append: () =>
      db.insertInto('commits').values({
        ...store,
        seq: value('seq'),
        last_seq: value('lastSeq'),
        time: value('time'),
        engine: value('engine'),
        hash: value('hash'),
        seed: value('seed'),
        note: value('note'),
        request_key: value('requestKey'),
        request_hash: value('requestHash'),
        request_seq: value('requestSeq'),
        events: value('events'),
      }),
    setTime: () =>
      scoped
        ? db.selectNoFrom((select) =>
            select
              .fn(
                'coverlog.set_time',
                ['store', 'from', 'time'].map((name) => select.val(name)),
              )
              .as('done'),
          )
        : db
            .updateTable('commits')
            .set({ time: value('time') })
            .where('seq', '>=', value('from')),
    dropRows: () =>
      db
        .deleteFrom('commits')
        .where(ours)
        .where('seq', '>=', value('from'))
        .where('seq', '<=', value('to')),
    snapshot: () =>
      db
        .selectFrom('snapshots')
        .select(['kind', 'seq', 'engine', 'elements', 'part_sizes as partSizes', 'checksum'])
        .where(ours)
        .where('kind', '=', value('kind'))
        .where('seq', '<=', value('seq'))
        .orderBy('seq', 'desc')
        .limit((literal) => literal.lit(1)),
    putSnapshot: () =>
      db.insertInto('snapshots').values({
        ...store,
        kind: value('kind'),
        seq: value('seq'),
        engine: value('engine'),
        elements: value('elements'),
        part_sizes: value('partSizes'),
        checksum: value('checksum'),
      }),
    dropSnapshots: () => drop('snapshots'),
    chunk: () =>
      db
        .selectFrom('snapshot_chunks')
        .select('data')
        .where(ours)
        .where('kind', '=', value('kind'))
        .where('seq', '=', value('seq'))
        .where('chunk', '=', value('chunk')),
    putChunk: () =>
      db.insertInto('snapshot_chunks').values({
        ...store,
        kind: value('kind'),
        seq: value('seq'),
        chunk: value('chunk'),
        data: value('data'),
      }),
    dropChunks: () => drop('snapshot_chunks'),
    tags: () => db.selectFrom('tags').select(['name', 'seq']).where(ours),
    tag: () =>
      db.selectFrom('tags').select(['name', 'seq']).where(ours).where('name', '=', value('name')),
    putTag: () =>
      db.insertInto('tags').values({ ...store, name: value('name'), seq: value('seq') }),
  };
}
