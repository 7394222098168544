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

/** Adds to `given` the options of a write that come as headers. */
export function addHeaders(
  { input }: Route,
  headers: IncomingHttpHeaders,
  given: Record<string, unknown>,
): void {
  const { 'if-match': match = '*', 'idempotency-key': key } = headers;
  // Clients often send a key with every request. But a condition must never be passed over.
  if (key !== undefined && 'idempotencyKey' in input.shape) given.idempotencyKey = key;
  if (match === '*') return;
  if (!('expectedSeq' in input.shape))
    throw new Refusal('INVALID_OPTION', 'This route takes no If-Match header.');
  given.expectedSeq = /^(?:W\/)?("?)(\d{1,15})\1$/.exec(match)?.[2];
  if (given.expectedSeq === undefined)
    throw new Refusal('INVALID_OPTION', 'If-Match must be one seq, such as "42".');
}
