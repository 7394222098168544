import type { IncomingHttpHeaders } from 'node:http';
import { ids } from './arguments.js';
import { Refusal } from './problems.js';
import type { Route } from './route.js';

/** The arguments in a query. A list is given by repeating its name. */
export function readQuery({ input }: Route, url = ''): Record<string, unknown> {
  const given: Record<string, unknown> = {};
  if (!url.includes('?')) return given;
  const query = new URLSearchParams(url.slice(url.indexOf('?')));
  for (const name of new Set(query.keys())) {
    const values = query.getAll(name);
    given[name] = values.length > 1 || input.shape[name] === ids ? values : values[0];
  }
  return given;
}

/** The options of a write that are given as headers. */
export function readHeaders({ input }: Route, headers: IncomingHttpHeaders): object {
  const { 'if-match': match = '*', 'idempotency-key': idempotencyKey } = headers;
  // A call that takes no key is safe to repeat. But a condition must never be passed over.
  const key = idempotencyKey !== undefined && 'idempotencyKey' in input.shape && { idempotencyKey };
  if (match === '*') return { ...key };
  const [, , expectedSeq] = /^(?:W\/)?("?)(\d+)\1$/.exec(match) ?? [];
  if (expectedSeq !== undefined) return { ...key, expectedSeq };
  throw new Refusal('INVALID_OPTION', 'If-Match must be one seq, such as "42".');
}
