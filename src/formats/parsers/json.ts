import { CoverError } from '../../model/errors.js';
import { MAX_ID_LENGTH } from '../../model/limits.js';
import { quote } from '../../model/text.js';
import type { CheckedUpdate } from '../../model/update.js';
import { checkId, checkUpdate } from '../../model/validate.js';
import type { Cursor } from '../cursor.js';
import { JsonMembers, parseJson } from './json-members.js';
import { asUpdate, opNamed, refuseWrapped } from './json-records.js';
import { byLine, type ParseContext, type Parser } from './parser.js';

/** What an export holds for an empty instance, since an empty file more often means a failure. */
export const NO_UPDATES = '[]';

/** One update per line. */
export function jsonlParser(context: ParseContext): Parser {
  const { cursor } = context;
  return byLine(cursor, {
    line(untrimmed) {
      const text = untrimmed.trim();
      if (text[0] !== '{' && (text === '' || text === NO_UPDATES || /^(#|\/\/)/.test(text))) return;
      if (text === '{' || text[0] === '[') {
        throw cursor.error(
          'expected one whole update per line. Use `jq -c`, or --format json for an array or object.',
        );
      }
      readRecord(context, parseJson(cursor, text));
    },
  });
}

/** An array of updates, or an object from each element to its sets. */
export function jsonParser(context: ParseContext): Parser {
  const { cursor, out, options } = context;
  const members = options.transpose ? 'elements' : 'sets';
  return new JsonMembers(cursor, (text, inObject) => {
    if (!inObject) return readRecord(context, parseJson(cursor, text));
    const entry = parseJson(cursor, `{${text}}`) as object;
    refuseWrapped(cursor, entry);
    const [[name, value]] = Object.entries(entry);
    const key = cursor.id(name);
    if (!Array.isArray(value))
      throw cursor.error(`expected an array of ${members} for ${quote(key)}.`);
    const ids = value.map((id) => toId(cursor, id));
    out.pairs(key, ids, options.transpose);
  });
}

/** An array of arrays. Each is an element or, transposed, a set, numbered from 1. */
export function jsonListsParser({ cursor, out, options }: ParseContext): Parser {
  let position = 0;
  return new JsonMembers(cursor, (text) => {
    const list = parseJson(cursor, text);
    if (!Array.isArray(list)) throw cursor.expected('a list of ids', text.trim());
    const [key, ids] = [String(++position), list.map((id) => toId(cursor, id))];
    if (options.transpose) out.pairs(key, ids, true);
    else out.insert(key, ids);
  });
}

/** An update, or the cost or rule of a set. */
function readRecord({ cursor, out, costs }: ParseContext, record: unknown): void {
  const { op, set, cost, rule, element, sets } = Object(record) as Record<string, unknown>;
  const hasNoSets = element !== undefined && Array.isArray(sets) && sets.length === 0;
  if (op === 'cost') {
    const text = typeof cost === 'string' ? cost : JSON.stringify(cost);
    costs.exported(toId(cursor, set), { cost: text || 'missing' });
  } else if (op === 'rule') {
    if (rule !== 'pinned' && rule !== 'banned')
      throw cursor.error('expected a "rule" that is "pinned" or "banned".');
    costs.exported(toId(cursor, set), { rule });
  } else if (hasNoSets && opNamed(op ?? 'insert') === 'insert') {
    out.uncovered(toId(cursor, element));
  } else {
    out.update(toUpdate(cursor, record));
  }
}

function toUpdate(cursor: Cursor, value: unknown): CheckedUpdate {
  try {
    return checkUpdate(asUpdate(value));
  } catch (error) {
    refuseWrapped(cursor, value);
    const { element, sets } = (value ?? {}) as { element?: unknown; sets?: unknown };
    throw located(cursor, error, [element, sets].flat());
  }
}

function toId(cursor: Cursor, value: unknown): string {
  try {
    return checkId(value);
  } catch (error) {
    throw located(cursor, error, [value]);
  }
}

/** The store's own refusal of a value, with the place in the file. */
function located(cursor: Cursor, error: unknown, ids: unknown[]): unknown {
  if (!(error instanceof CoverError)) return error;
  if (ids.some((id) => typeof id === 'number' && Math.abs(id) > Number.MAX_SAFE_INTEGER)) {
    const reason = 'a number is too large to be an exact id. Put it in quotes.';
    return cursor.error(reason, 'BAD_FILE', error);
  }
  const overLimit =
    error.code === 'LIMIT_EXCEEDED' ||
    ids.some((id) => typeof id === 'string' && id.length > MAX_ID_LENGTH);
  const reason = error.message[0].toLowerCase() + error.message.slice(1);
  return cursor.error(reason, overLimit ? 'LIMIT_EXCEEDED' : 'BAD_FILE', error);
}
