import { type Kysely, sql } from 'kysely';

/** docs/storage-format.md describes every column. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('stores')
    .addColumn('seed', 'text', (column) => column.notNull())
    .addColumn('algorithm', 'text', (column) => column.notNull())
    .addColumn('cover', 'text', (column) => column.notNull())
    .addColumn('offline', 'integer', (column) => column.notNull())
    .addColumn('head_seq', 'integer', (column) => column.notNull())
    .addColumn('head_hash', 'text', (column) => column.notNull())
    .addColumn('head_status', 'text', (column) => column.notNull())
    .execute();

  // The large column comes last, so that the others can be read without it.
  await db.schema
    .createTable('commits')
    .addColumn('seq', 'integer', (column) => column.primaryKey())
    .addColumn('last_seq', 'integer', (column) => column.notNull())
    .addColumn('time', 'integer', (column) => column.notNull())
    .addColumn('engine', 'integer', (column) => column.notNull())
    .addColumn('hash', 'text', (column) => column.notNull())
    .addColumn('seed', 'text', (column) => column.notNull())
    .addColumn('note', 'text')
    .addColumn('request_key', 'text')
    .addColumn('request_hash', 'text')
    .addColumn('request_seq', 'integer')
    .addColumn('events', 'text', (column) => column.notNull())
    .execute();

  await db.schema
    .createIndex('commits_by_request_key')
    .on('commits')
    .column('request_key')
    .unique()
    .where('request_key', 'is not', null)
    .execute();

  await db.schema
    .createTable('snapshots')
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('seq', 'integer', (column) => column.notNull())
    .addColumn('engine', 'integer', (column) => column.notNull())
    .addColumn('elements', 'integer', (column) => column.notNull())
    .addColumn('part_sizes', 'text', (column) => column.notNull())
    .addColumn('checksum', 'text', (column) => column.notNull())
    .addPrimaryKeyConstraint('snapshots_key', ['kind', 'seq'])
    .execute();

  await db.schema
    .createTable('snapshot_chunks')
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('seq', 'integer', (column) => column.notNull())
    .addColumn('chunk', 'integer', (column) => column.notNull())
    .addColumn('data', 'blob', (column) => column.notNull())
    .addPrimaryKeyConstraint('snapshot_chunks_key', ['kind', 'seq', 'chunk'])
    .execute();

  await db.schema
    .createTable('tags')
    .addColumn('name', 'text', (column) => column.primaryKey())
    .addColumn('seq', 'integer', (column) => column.notNull())
    .execute();

  // Only json_extract and json_each, which SQLite shells have had for longest.
  await sql`
    create view events as
    select
      commits.seq + event.key as seq,
      strftime('%Y-%m-%dT%H:%M:%fZ', commits.time / 1000.0, 'unixepoch') as time,
      json_extract(event.value, '$[0]') as op,
      json_extract(event.value, '$[1]') as element,
      json_extract(event.value, '$[2]') as sets,
      json_extract(event.value, '$[3].deleteAt') as delete_at,
      coalesce(json_extract(event.value, '$[3].added'), '[]') as added,
      coalesce(json_extract(event.value, '$[3].removed'), '[]') as removed,
      coalesce(json_extract(event.value, '$[3].matched'), '[]') as matched,
      coalesce(json_extract(event.value, '$[3].unmatched'), '[]') as unmatched,
      commits.seed,
      commits.engine,
      commits.note
    from commits, json_each(commits.events) as event`.execute(db);
}
