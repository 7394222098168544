import type { History, Verification } from '../index.js';
import { CoverError, hasCode } from '../model/errors.js';
import { grouped } from '../model/text.js';

/** What is known of the store's soundness. */
export type Soundness =
  | ({ status: 'verified' } & Verification)
  | { status: 'unchecked'; seq: number; headHash: string }
  | { status: 'failed'; error: CoverError };

/** Damage is an answer here, not an exception, since the points before it can still be reported. */
export async function checkStore(
  history: History,
  verify: boolean,
  onProgress?: (fraction: number) => void,
): Promise<Soundness> {
  try {
    if (verify) {
      const verification = await history.verify({
        onProgress: (now) => onProgress?.(now.seq / now.headSeq),
      });
      return { status: 'verified', ...verification };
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

/** What a verification that passed could not vouch for, as sentences. They name no archive's path. */
export function caveatsOf(check: Soundness): string[] {
  if (check.status !== 'verified') return [];
  const events = (ranges: { from: number; to: number }[]): string =>
    ranges.map(({ from, to }) => `${grouped(from + 1)} to ${grouped(to)}`).join(', ');
  const missing = check.archives.filter(({ checked }) => !checked);
  return [
    missing.length > 0 &&
      `Events ${events(missing)} were not checked, since their archive was not found.`,
    check.notReplayed.length > 0 &&
      `Events ${events(check.notReplayed)} were not replayed, since another version of the engine ` +
        'wrote them. Their hashes, and the covers and matchings that they record, were checked.',
  ].filter((caveat) => caveat !== false);
}

/** To an error about damage at some seq, adds how to get a report of the points before it. */
export function withRemedy(error: unknown): unknown {
  if (!hasCode(error, 'LOG_DAMAGED') || error.seq === undefined) return error;
  const { code, seq, message } = error;
  const remedy = `No report was written. For the points before the damage, add --to ${seq - 1}.`;
  return new CoverError(code, `${message}\n${remedy}`, { seq, cause: error });
}
