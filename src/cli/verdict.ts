import type { EngineReport, Stats } from '../index.js';
import { matchingBound } from '../model/reader.js';
import { counted, examples } from '../model/text.js';
import { describeCover } from '../model/verdict.js';
import { warn } from './output.js';

/** Up to this many pairs of element and set, a proof is quick enough to work out unasked. */
export const QUICK_PROOF_MEMBERSHIPS = 500_000;

/** For when no proof was worked out. The matching's bound is too often far off to be worth quoting. */
export function describeUnproved(stats: Stats, engine: EngineReport | undefined): string {
  return matchingBound(stats, engine) >= stats.cost
    ? `${describeCover(stats)}, optimal`
    : `${describeCover(stats)}; \`coverlog prove\` says how good that is`;
}

/** `uncovered` is the elements, or only their number if naming them would be slow. */
export function warnOfUncovered(uncovered: readonly string[] | number): void {
  const count = typeof uncovered === 'number' ? uncovered : uncovered.length;
  if (count === 0) return;
  const which =
    typeof uncovered === 'number'
      ? '. `coverlog cover --uncovered` lists them'
      : `: ${examples(uncovered)}`;
  const are = count === 1 ? 'is not covered, since all its' : 'are not covered, since all their';
  warn(`${counted(count, 'element')} ${are} sets are banned${which}.`);
}
