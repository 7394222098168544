import { type Kysely, sql } from 'kysely';

/**
 * Format 2 adds kinds of row and of snapshot, which describe themselves, so no row is touched.
 * docs/storage-format.md describes them.
 */
export async function up(db: Kysely<unknown>): Promise<void> {
  // It has no primary key, so under logical replication a store with tags could not be deleted.
  await sql`alter table coverlog.tags replica identity full`.execute(db);
  await createSetTime(db);
  await replaceEventsView(db);
  await sql`
    create view coverlog.cost_events as
    select
      store,
      seq,
      sets ->> 0 as set_id,
      nullif(substring(event from '[{]"cost":([^,]+),"was"'), 'null')::double precision as cost
    from coverlog.events
    where op = 'cost'`.execute(db);
}

// A long transaction gives its rows their time when it ends. A writer's role may only insert into the
// log, so this runs with the owner's rights, and reaches no row but those of the caller's transaction.
async function createSetTime(db: Kysely<unknown>): Promise<void> {
  await sql`
    create function coverlog.set_time(of_store text, from_seq bigint, new_time bigint)
    returns void language sql security definer set search_path = pg_catalog, pg_temp as $$
      update coverlog.commits set time = new_time
      where store = of_store collate "C" and seq >= from_seq
        and xmin::text = (txid_current() % 4294967296)::text
    $$`.execute(db);
  await sql`grant execute on function coverlog.set_time to public`.execute(db);
}

// PostgreSQL's text cannot hold NUL, so the view shows U+2400 for it, and gives the exact JSON in
// `event`. Escaped backslashes are respelled first, so that an id's own `\u0000` is left alone. Rows
// use neither new spelling, so both can be undone. `offset 0` has each part worked out only once.
async function replaceEventsView(db: Kysely<unknown>): Promise<void> {
  await sql`
    create or replace view coverlog.events as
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
      replace(
        replace(spelled.event, chr(92) || 'u2400', chr(92) || 'u0000'),
        chr(92) || 'u005c',
        chr(92) || chr(92)
      ) as event
    from
      coverlog.commits,
      lateral (
        select replace(
          replace(commits.events, chr(92) || chr(92), chr(92) || 'u005c'),
          chr(92) || 'u0000',
          chr(92) || 'u2400'
        )::json as content
        offset 0
      ) as safe,
      lateral (
        select
          coalesce(content -> 'events', content) as events,
          array(select name::text from json_array_elements(content -> 'names') as name) as names,
          array(select list from json_array_elements(content -> 'lists') as list) as lists
        offset 0
      ) as parts,
      json_array_elements(parts.events) with ordinality as stored (event, position),
      lateral (
        select case json_typeof(stored.event -> 2)
          when 'number' then (
            select format(
              '[%s,%s,[%s]%s]',
              stored.event -> 0,
              stored.event -> 1,
              string_agg(parts.names[name::integer + 1], ',' order by place),
              ',' || (stored.event -> 3)::text
            )
            from json_array_elements_text(parts.lists[(stored.event ->> 2)::integer + 1])
              with ordinality as listed (name, place)
          )
          else stored.event::text
        end as event
        offset 0
      ) as spelled,
      cast(spelled.event as jsonb) as shown`.execute(db);
}
