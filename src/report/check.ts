import type { History } from '../index.js';
import { CoverError } from '../model/errors.js';

/** What is known of the store's soundness. */
export type Check =
  | { status: 'verified'; seq: number; headHash: string; snapshots: number }
  | { status: 'unchecked'; seq: number; headHash: string }
  | { status: 'failed'; error: CoverError };

/** Damage is an answer here, not an exception, since the points before it can still be reported. */
export async function checkStore(history: History, verify: boolean): Promise<Check> {
  try {
    if (verify) {
      const { seq, headHash, snapshots } = await history.verify();
      return { status: 'verified', seq, headHash, snapshots };
    }
    const { stats, headHash } = await history.summary();
    return { status: 'unchecked', seq: stats.seq, headHash };
  } catch (error) {
    if (error instanceof CoverError && error.code.endsWith('_DAMAGED')) {
      return { status: 'failed', error };
    }
    throw error;
  }
}

/** Refuses a range that reaches damage in the log. */
export function refuseDamagedRange(check: Check, to: number): void {
  if (check.status !== 'failed') return;
  const { code, seq, message } = check.error;
  if (code !== 'LOG_DAMAGED' || seq === undefined || to < seq) return;
  const remedy = `No report was written. For the points before the damage, add --to ${seq - 1}.`;
  throw new CoverError(code, `${message}\n${remedy}`, { seq, cause: check.error });
}
