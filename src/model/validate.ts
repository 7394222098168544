import * as z from 'zod';
import { atIndex, CoverError } from './errors.js';
import { MAX_ID_LENGTH, MAX_LABEL_LENGTH, MAX_SETS_PER_ELEMENT } from './limits.js';
import { counted, escapeControls, grouped, quote } from './text.js';
import type { CheckedUpdate } from './update.js';

const ID_RULE = `an id is well-formed text of 1 to ${grouped(MAX_ID_LENGTH)} characters, or a safe integer`;
const LABEL_RULE = `expected well-formed text of 1 to ${grouped(MAX_LABEL_LENGTH)} characters, without NUL`;

/** Otherwise zod describes every bad item of a list, which for a million takes a gigabyte. */
const FIRST_FAULT_ONLY: z.core.ParseContextInternal<z.core.$ZodIssue> = { abortEarly: true };

// Lone surrogates are refused because they all read back from a database as the same character.
function isIdText(value: unknown): value is string {
  return hasIdLength(value) && value.isWellFormed();
}

function hasIdLength(value: unknown): value is string {
  return typeof value === 'string' && value.length > 0 && value.length <= MAX_ID_LENGTH;
}

/** The first pass makes no call, so the processor fetches the strings from memory together. */
function areIdTexts(values: unknown[]): values is string[] {
  for (let at = 0; at < values.length; at++) if (!hasIdLength(values[at])) return false;
  for (let at = 0; at < values.length; at++)
    if (!(values[at] as string).isWellFormed()) return false;
  return true;
}

const idSchema = z
  .custom<string | number>((value) => isIdText(value) || Number.isSafeInteger(value), ID_RULE)
  .transform(String);

const setsSchema = z
  .array(idSchema, 'expected an array, or another iterable, of set ids')
  .min(1, 'an element needs at least one set, or nothing could cover it');

const deleteAtSchema = z.number('expected a finite number').optional();

const updateSchema = z.compile(
  z.discriminatedUnion(
    'op',
    [
      z.strictObject({
        op: z.literal('insert'),
        element: idSchema,
        sets: setsSchema,
        deleteAt: deleteAtSchema,
      }),
      z.strictObject({ op: z.literal('delete'), element: idSchema }),
    ],
    'expected an object whose op is "insert" or "delete"',
  ),
);

/** A seed, tag, note or idempotency key. These get a text column, where PostgreSQL bars NUL. */
export const labelSchema = z
  .string(LABEL_RULE)
  .refine(
    (text) =>
      text !== '' && text.length <= MAX_LABEL_LENGTH && text.isWellFormed() && !text.includes('\0'),
    LABEL_RULE,
  );

export function callbackSchema<Callback>(): z.ZodType<Callback> {
  return z.custom<Callback>((value) => typeof value === 'function', 'expected a function');
}

// Not `instanceof`, which fails for a signal from another realm.
export const signalSchema = z.custom<AbortSignal>(
  (value) => typeof (value as AbortSignal | null)?.aborted === 'boolean',
  'expected an AbortSignal',
);

/** Checks one update and returns a copy with string ids. */
export function checkUpdate(given: unknown): CheckedUpdate {
  const givenSets = (given as { sets?: unknown } | null | undefined)?.sets;
  const sets = listOfSets(givenSets);
  const value = sets === givenSets ? given : { ...(given as object), sets };
  const result = updateSchema.safeParse(value, FIRST_FAULT_ONLY);
  if (result.success) return result.data;
  throw refusal('INVALID_UPDATE', 'update', value, result.error);
}

/** Checks a batch. An error's `index` counts from `firstIndex`. */
export function checkUpdates(values: unknown, firstIndex = 0): CheckedUpdate[] {
  if (!isIterable(values)) {
    throw new CoverError(
      'INVALID_UPDATE',
      `Expected a list of updates, but got ${describe(values)}.`,
    );
  }
  const updates: CheckedUpdate[] = [];
  for (const value of values) {
    try {
      updates.push(checkUpdate(value));
    } catch (error) {
      throw atIndex(error, firstIndex + updates.length);
    }
  }
  return updates;
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

/** An object literal, from any realm. A promise or an instance of a class is not one. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The entries of a Map, a list or an object. Any other value, such as a promise, is refused. */
export function entriesOf(value: unknown, refuse: () => CoverError): Iterable<unknown> {
  if (isIterable(value)) return value;
  if (isPlainObject(value)) return Object.entries(value);
  throw refuse();
}

const forecastSchema = z.compile(z.strictObject({ deleteAt: deleteAtSchema }));

/** Checks the options of an insert. */
export function checkDeleteAt(options: unknown): number | undefined {
  if (options === undefined) return undefined;
  return check('INVALID_UPDATE', 'options', forecastSchema, options).deleteAt;
}

/** Checks an id and returns it as a string. */
export function checkId(value: unknown): string {
  if (isIdText(value)) return value;
  if (Number.isSafeInteger(value)) return String(value);
  return check('INVALID_UPDATE', 'id', idSchema, value);
}

/** Checks an element's sets. An array that is already in order is returned, not copied. */
export function checkSets(given: unknown): readonly string[] {
  const value = listOfSets(given);
  if (Array.isArray(value) && value.length > 0 && areIdTexts(value)) return value;
  return check('INVALID_UPDATE', 'sets', compiledSetsSchema, value);
}

const compiledSetsSchema = z.compile(setsSchema);

/** Checks any number of ids, and returns each once, in the order given. `name` says what they are. */
export function checkIds(name: string, value: unknown): string[] {
  const ids = isIdIterable(value) ? [...value] : value;
  return [...new Set(check('INVALID_UPDATE', name, idsSchema, ids))];
}

const idsSchema = z.array(idSchema, 'expected an array, or another iterable, of ids');

/** Checks options or another argument against its schema. `name` says what the value is. */
export function checkOption<T>(name: string, schema: z.ZodType<T>, value: unknown): T {
  return check('INVALID_OPTION', name, schema, value);
}

/**
 * Turns an iterable into an array, and leaves anything else for the schema to refuse. The limit is
 * checked here because the schema would visit every entry first, and an iterable may never end.
 */
function listOfSets(sets: unknown): unknown {
  if (Array.isArray(sets)) {
    if (sets.length > MAX_SETS_PER_ELEMENT) throw tooManySets(counted(sets.length, 'set'));
    return sets;
  }
  if (!isIdIterable(sets)) return sets;
  const list: unknown[] = [];
  for (const set of sets) {
    if (list.push(set) > MAX_SETS_PER_ELEMENT) throw tooManySets('too many sets');
  }
  return list;
}

function isIdIterable(value: unknown): value is Iterable<unknown> {
  return isIterable(value) && !(value instanceof String);
}

export function tooManySets(howMany: string): CoverError {
  return new CoverError(
    'LIMIT_EXCEEDED',
    `An element names ${howMany}; the limit is ${grouped(MAX_SETS_PER_ELEMENT)}.`,
  );
}

type InputCode = 'INVALID_UPDATE' | 'INVALID_OPTION';

function check<T>(code: InputCode, name: string, schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value, FIRST_FAULT_ONLY);
  if (result.success) return result.data;
  throw refusal(code, name, value, result.error);
}

function refusal(code: InputCode, name: string, value: unknown, cause: z.ZodError): CoverError {
  const [issue] = cause.issues;
  const reason = escapeControls(
    issue.message.replace(/^Invalid (input|option): /, '').slice(0, 200),
  );
  if (issue.code === 'unrecognized_keys') {
    return new CoverError(code, `Invalid ${name}: unknown field ${quote(issue.keys[0])}.`, {
      cause,
    });
  }
  const culprit = issue.path.reduce<unknown>(
    (parent, key) => (parent as Record<PropertyKey, unknown> | undefined)?.[key],
    value,
  );
  const field = issue.path.map(showKey).join('') || 'it';
  return new CoverError(code, `Invalid ${name}: ${field} is ${describe(culprit)}; ${reason}.`, {
    cause,
  });
}

function showKey(key: PropertyKey): string {
  return typeof key === 'number' ? `[${key}]` : String(key);
}

/** A value of any type, in words for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (value === undefined) return 'missing';
  if (Array.isArray(value)) return value.length === 0 ? 'an empty array' : 'an array';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'number' || typeof value === 'boolean' || value === null)
    return String(value);
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
