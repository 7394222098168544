import { quote } from '../../model/text.js';
import type { Cursor } from '../cursor.js';

/** The operation that a word stands for, in any case. */
export function opNamed(word: unknown): 'insert' | 'delete' | undefined {
  if (typeof word !== 'string') return undefined;
  if (/^(insert|add|\+)$/i.test(word)) return 'insert';
  return /^(delete|remove|-)$/i.test(word) ? 'delete' : undefined;
}

/** Tables written as JSON have `null` for an empty cell, and no `op` if all rows are inserts. */
export function asUpdate(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const isExact = value.op === 'insert' || value.op === 'delete';
  if (isExact && value.sets !== null && value.deleteAt !== null) return value;
  const update = { ...value };
  for (const field of ['op', 'sets', 'deleteAt']) if (update[field] === null) delete update[field];
  if (update.sets !== undefined) update.op ??= 'insert';
  update.op = opNamed(update.op) ?? update.op;
  return update;
}

/** Explains `{"updates": […]}`, which would otherwise be taken for a bad update or bad ids. */
export function refuseWrapped(cursor: Cursor, value: unknown): void {
  if (!isRecord(value) || 'op' in value || 'element' in value) return;
  for (const [key, member] of Object.entries(value)) {
    const first: unknown = Array.isArray(member) ? member[0] : undefined;
    if (!isRecord(first) || !('op' in first || 'element' in first)) continue;
    const filter = /^[a-z_]\w{0,40}$/i.test(key) ? `, as \`jq .${key}\` prints it` : '';
    throw cursor.error(
      `the array of updates is wrapped in the key ${quote(key)}. Give the array alone${filter}.`,
    );
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
