import { CoverError } from './errors.js';
import { MAX_INSTANCE_IDS } from './limits.js';
import { grouped, quote } from './text.js';

export function duplicateElement(element: string): CoverError {
  return new CoverError(
    'DUPLICATE_ELEMENT',
    `Element ${quote(element)} is already live. Delete it first, or replace its sets.`,
  );
}

export function unknownElement(element: string): CoverError {
  return new CoverError(
    'UNKNOWN_ELEMENT',
    `Element ${quote(element)} is not live. Check the id, or insert it first.`,
  );
}

export function notOffline(element: string): CoverError {
  return new CoverError(
    'INVALID_UPDATE',
    `Element ${quote(element)} has a deleteAt, which only offline mode uses. Leave it out, or ` +
      'create the store with offline: true (--offline).',
  );
}

export function servesMatching(): CoverError {
  return new CoverError(
    'INVALID_OPTION',
    'With cover "matching" the cover is exactly the matched sets, so it cannot follow costs, pins ' +
      'or bans. Use cover "compact", the default.',
  );
}

export function tooManyIds(): CoverError {
  const message = `An instance can have at most ${grouped(MAX_INSTANCE_IDS)} elements, and as many sets. Deleted ones may count. Split it.`;
  return new CoverError('LIMIT_EXCEEDED', message);
}
