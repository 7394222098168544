import { type CreateTableBuilder, type Kysely, sql } from 'kysely';

/** docs/storage-format.md describes the columns, and docs/scaling.md what differs here. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await createTables(db);
  await createIndexes(db);
  await tuneStorage(db);
  await createEventsView(db);
}

/** Names compare by their bytes: quick, and no upgrade of the system's locales can break an index. */
const name = sql`text collate "C"`;

/** Marks a row with its transaction, so that a writer who lost the answer to COMMIT can find it. */
function withCommitId<Columns extends string>(
  table: CreateTableBuilder<string, Columns>,
): CreateTableBuilder<string, Columns | 'commit_id'> {
  return table.addColumn('commit_id', 'uuid', (column) =>
    column.defaultTo(sql`nullif(current_setting('coverlog.commit_id', true), '')::uuid`),
  );
}

async function createTables(db: Kysely<unknown>): Promise<void> {
  const schema = db.schema.withSchema('coverlog');
  const partOfStore = (table: string): CreateTableBuilder<string, 'store'> =>
    schema
      .createTable(table)
      .addColumn('store', name, (column) =>
        column.notNull().references('coverlog.stores.store').onDelete('cascade'),
      );

  await schema
    .createTable('stores')
    .addColumn('store', name, (column) => column.primaryKey())
    .addColumn('seed', 'text', (column) => column.notNull())
    .addColumn('algorithm', 'text', (column) => column.notNull())
    .addColumn('cover', 'text', (column) => column.notNull())
    .addColumn('offline', 'integer', (column) => column.notNull())
    .addColumn('head_seq', 'bigint', (column) => column.notNull())
    .addColumn('head_hash', 'text', (column) => column.notNull())
    .addColumn('head_status', 'text', (column) => column.notNull())
    .$call(withCommitId)
    .execute();

  // `events` is text: the hash covers its exact bytes, and jsonb refuses an id that holds NUL.
  await partOfStore('commits')
    .addColumn('seq', 'bigint', (column) => column.notNull())
    .addColumn('last_seq', 'bigint', (column) => column.notNull())
    .addColumn('time', 'bigint', (column) => column.notNull())
    .addColumn('engine', 'integer', (column) => column.notNull())
    .addColumn('hash', 'text', (column) => column.notNull())
    .addColumn('seed', 'text', (column) => column.notNull())
    .addColumn('note', 'text')
    .addColumn('request_key', name)
    .addColumn('request_hash', 'text')
    .addColumn('request_seq', 'bigint')
    .$call(withCommitId)
    .addColumn('events', 'text', (column) => column.notNull())
    .addPrimaryKeyConstraint('commits_key', ['store', 'seq'])
    .execute();

  await partOfStore('snapshots')
    .addColumn('kind', name, (column) => column.notNull())
    .addColumn('seq', 'bigint', (column) => column.notNull())
    .addColumn('engine', 'integer', (column) => column.notNull())
    .addColumn('elements', 'bigint', (column) => column.notNull())
    .addColumn('part_sizes', 'text', (column) => column.notNull())
    .addColumn('checksum', 'text', (column) => column.notNull())
    .$call(withCommitId)
    .addPrimaryKeyConstraint('snapshots_key', ['store', 'kind', 'seq'])
    .execute();

  await partOfStore('snapshot_chunks')
    .addColumn('kind', name, (column) => column.notNull())
    .addColumn('seq', 'bigint', (column) => column.notNull())
    .addColumn('chunk', 'integer', (column) => column.notNull())
    .addColumn('data', 'bytea', (column) => column.notNull())
    .addPrimaryKeyConstraint('snapshot_chunks_key', ['store', 'kind', 'seq', 'chunk'])
    .execute();

  await partOfStore('tags')
    .addColumn('name', name, (column) => column.notNull())
    .addColumn('seq', 'bigint', (column) => column.notNull())
    .$call(withCommitId)
    .execute();
}

// A tag or an idempotency key can be longer than the 2,704 bytes that a B-tree entry holds. So they
// are found by hash, and kept unique within their store by an exclusion constraint, also by hash.
async function createIndexes(db: Kysely<unknown>): Promise<void> {
  const schema = db.schema.withSchema('coverlog');
  await schema.createIndex('tags_by_store').on('tags').column('store').execute();
  for (const [table, column] of [
    ['commits', 'request_key'],
    ['tags', 'name'],
  ]) {
    await schema
      .createIndex(`${table}_by_${column}`)
      .on(table)
      .using('hash')
      .column(column)
      .execute();
    await sql`
      alter table ${sql.id('coverlog', table)} add constraint ${sql.id(`${table}_unique_${column}`)}
      exclude using hash ((length(store)::text || ':' || store || ${sql.id(column)}) with =)`.execute(
      db,
    );
  }
}

async function tuneStorage(db: Kysely<unknown>): Promise<void> {
  // Every commit rewrites a head. Spare room keeps the new version on its page, out of the index.
  await sql`alter table coverlog.stores set (fillfactor = 25)`.execute(db);

  // The default compression would take longer than all the rest of a large commit.
  const { rows } = await sql`
    select from pg_settings
    where name = 'default_toast_compression' and 'lz4' = any (enumvals)`.execute(db);
  const method = sql.raw(rows.length > 0 ? 'compression lz4' : 'storage external');
  await sql`alter table coverlog.commits alter events set ${method}`.execute(db);
  await sql`alter table coverlog.snapshot_chunks alter data set ${method}`.execute(db);
}

// PostgreSQL's text cannot hold NUL, so the view shows U+2400 for it, and gives the exact JSON in
// `event`. Escaped backslashes are respelled first, so that an id's own `\u0000` is left alone.
async function createEventsView(db: Kysely<unknown>): Promise<void> {
  await sql`
    create view coverlog.events as
    select
      commits.store,
      commits.seq + stored.position - 1 as seq,
      timestamptz 'epoch' + commits.time * interval '1 millisecond' as time,
      shown ->> 0 as op,
      shown ->> 1 as element,
      nullif(shown -> 2, 'null') as sets,
      (shown -> 3 ->> 'deleteAt')::double precision as delete_at,
      coalesce(shown -> 3 -> 'added', '[]') as added,
      coalesce(shown -> 3 -> 'removed', '[]') as removed,
      coalesce(shown -> 3 -> 'matched', '[]') as matched,
      coalesce(shown -> 3 -> 'unmatched', '[]') as unmatched,
      commits.seed,
      commits.engine,
      commits.note,
      stored.event::text as event
    from
      coverlog.commits,
      json_array_elements(commits.events::json) with ordinality as stored (event, position),
      cast(
        replace(
          replace(stored.event::text, chr(92) || chr(92), chr(92) || 'u005c'),
          chr(92) || 'u0000',
          chr(92) || 'u2400'
        ) as jsonb
      ) as shown`.execute(db);
}
