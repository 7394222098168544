import { literal, SCHEMA } from './dialect.js';
import type { Target } from './target.js';

// Each is a script that takes a lock until the end of its transaction.

/** The first halves of our advisory keys: "CvLg" and the number after it. */
const SCHEMA_KEY = 0x43764c67;
const CREATION_KEY = SCHEMA_KEY + 1;

/** For creating or upgrading the tables. */
export const SCHEMA_LOCK = `select pg_advisory_xact_lock(${SCHEMA_KEY}, 0)`;

/** For writing to a store. It gives the head as the last holder left it. */
export function writeLock({ name }: Target): string {
  return `select head_seq as seq, head_hash as hash, head_status as status
    from ${SCHEMA}.stores where store = ${literal(name)} for no key update`;
}

/** For creating a store, which has no row to lock yet. */
export function creationLock({ digest }: Target): string {
  return `select pg_advisory_xact_lock(${CREATION_KEY}, ${digest.readUInt32BE() >>> 1})`;
}
