import type { Stats } from '../index.js';
import { counted, examples } from '../model/text.js';
import { describeCover, describeProved } from '../model/verdict.js';
import type { ShownBound } from '../policy/bound.js';
import { warn } from './output.js';

/** A cover and how good it is. A rough bound is too often far off to be worth quoting. */
export function verdictOn(stats: Stats, { bound, isRough }: ShownBound): string {
  return isRough
    ? `${describeCover(stats)}; \`coverlog prove\` says how good that is`
    : describeProved(stats, bound);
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
