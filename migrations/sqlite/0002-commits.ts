import { type Kysely, sql } from 'kysely';

/**
 * Format 2 adds kinds of row and of snapshot, which describe themselves, so no table changes and no
 * row is touched. docs/storage-format.md describes them.
 */
export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema.dropView('events').ifExists().execute();

  // Only json_extract, json_type and json_each, which SQLite shells have had for longest. Given two
  // paths, json_extract leaves a name as JSON, where older shells would cut it at a NUL.
  await sql`
    create view events as
    select
      commits.seq + event.key as seq,
      strftime('%Y-%m-%dT%H:%M:%fZ', commits.time / 1000.0, 'unixepoch') as time,
      json_extract(event.value, '$[0]') as op,
      json_extract(event.value, '$[1]') as element,
      case json_type(event.value, '$[2]')
        when 'integer' then (
          select json('[' || group_concat(substr(pair, 2, length(pair) - length('[,null]'))) || ']')
          from (
            select json_extract(shared.names, '$[' || name.value || ']', '$.none') as pair
            from
              (select json_extract(commits.events, '$.names') as names limit 1) as shared
              cross join json_each(
                json_extract(commits.events, '$.lists[' || json_extract(event.value, '$[2]') || ']')
              ) as name
            limit -1
          )
        )
        else json_extract(event.value, '$[2]')
      end as sets,
      json_extract(event.value, '$[3].deleteAt') as delete_at,
      coalesce(json_extract(event.value, '$[3].added'), '[]') as added,
      coalesce(json_extract(event.value, '$[3].removed'), '[]') as removed,
      coalesce(json_extract(event.value, '$[3].matched'), '[]') as matched,
      coalesce(json_extract(event.value, '$[3].unmatched'), '[]') as unmatched,
      commits.seed,
      commits.engine,
      commits.note
    from
      commits,
      json_each(commits.events, case when commits.events like '[%' then '$' else '$.events' end)
        as event`.execute(db);

  await sql`
    create view cost_events as
    select
      commits.seq + event.key as seq,
      json_extract(event.value, '$[2][0]') as set_id,
      json_extract(event.value, '$[3].cost') as cost
    from commits, json_each(commits.events, '$.events') as event
    where json_extract(event.value, '$[0]') = 'cost'`.execute(db);
}
