import type { History } from '../index.js';
import { CoverError, hasCode } from '../model/errors.js';

/** What is known of the store's soundness. */
export type Check =
  | { status: 'verified'; seq: number; headHash: string; snapshots: number }
  | { status: 'unchecked'; seq: number; headHash: string }
  | { status: 'failed'; error: CoverError };

/** Damage is an answer here, not an exception, since the points before it can still be reported. */
export async function checkStore(
  history: History,
  verify: boolean,
  onProgress?: (fraction: number) => void,
): Promise<Check> {
  try {
    if (verify) {
      const { seq, headHash, snapshots } = await history.verify({
        onProgress: (now) => onProgress?.(now.seq / now.headSeq),
      });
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
  const { code, seq = Infinity } = check.error;
  if (code === 'LOG_DAMAGED' && seq <= to) throw withRemedy(check.error);
}

/** Adds to damage at some seq how to report the points before it. */
export function withRemedy(error: unknown): unknown {
  if (!hasCode(error, 'LOG_DAMAGED') || error.seq === undefined) return error;
  const { code, seq, message } = error;
  const remedy = `No report was written. For the points before the damage, add --to ${seq - 1}.`;
  return new CoverError(code, `${message}\n${remedy}`, { seq, cause: error });
}
