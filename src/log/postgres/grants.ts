import { type Query, SCHEMA } from './dialect.js';

// Format 2 added the view cost_events, and PostgreSQL gives a new view none of the schema's earlier
// grants. It shows nothing that the view events does not, so whoever may read that is given it too.

const MISSING_GRANTS = `select
    case given.grantee when 0 then 'public' else given.grantee::regrole::text end as role
  from pg_class as events
    join pg_namespace on pg_namespace.oid = events.relnamespace
    join pg_class as costs on costs.relnamespace = events.relnamespace,
    aclexplode(coalesce(events.relacl, acldefault('r', events.relowner))) as given
  where nspname = '${SCHEMA}' and events.relname = 'events' and costs.relname = 'cost_events'
    and given.privilege_type = 'SELECT' and given.grantee <> costs.relowner
    and pg_has_role(costs.relowner, 'usage') and ($1 or costs.relacl is null)`;

/**
 * The quoted roles that may read events, if our role owns cost_events and so can grant it. Unless the
 * view is new, there are none once anyone has granted or revoked anything on it.
 */
export async function rolesToGrant(query: Query, isNewView: boolean): Promise<string[]> {
  const rows = (await query(MISSING_GRANTS, [isNewView])) as { role: string }[];
  return rows.map(({ role }) => role);
}

export async function grantCostEvents(query: Query, isNewView: boolean): Promise<void> {
  const roles = await rolesToGrant(query, isNewView);
  if (roles.length > 0) await query(`grant select on ${SCHEMA}.cost_events to ${roles.join()}`);
}
