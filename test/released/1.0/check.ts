import assert from 'node:assert/strict';
import { CoverError, type CoverErrorCode } from 'coverlog';

/** A later release may add fields to a result, and may not change or drop any. */
export function has<Actual extends object>(
  actual: Actual,
  expected: NoInfer<Partial<Actual>>,
): void {
  for (const key of Object.keys(expected) as (keyof Actual & string)[])
    assert.deepEqual(actual[key], expected[key], key);
}

/** Checks the type of each named field, where its value is the engine's own affair. */
export function hasNumbers<Key extends string>(
  actual: Record<NoInfer<Key>, number>,
  ...keys: Key[]
): void {
  for (const key of keys) assert.equal(typeof actual[key], 'number', key);
}

export async function refused(code: CoverErrorCode, call: () => unknown): Promise<CoverError> {
  try {
    await call();
  } catch (error) {
    assert.ok(error instanceof CoverError, String(error));
    assert.equal(error.code, code, error.message);
    return error;
  }
  return assert.fail(`${String(call)} was not refused with ${code}`);
}

export async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const found: Item[] = [];
  for await (const item of items) found.push(item);
  return found;
}
