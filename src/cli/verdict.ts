import type { EngineReport, Stats } from '../index.js';
import { matchingBound } from '../model/reader.js';
import { counted, examples, grouped } from '../model/text.js';
import { warn } from './output.js';

// How the commands put a cover, and what is proved about it, into words.

/** Up to this many pairs of element and set, a proof is quick enough to work out unasked. */
export const QUICK_PROOF_MEMBERSHIPS = 500_000;

type CoverFigures = Pick<Stats, 'coverSize' | 'sets' | 'cost'>;

/** `44 of 110 sets, cost 62,744`. The cost is left out if it only repeats the size. */
export function describeCover({ coverSize, sets, cost }: CoverFigures): string {
  // Pinned sets count in the cover even when they are empty, and so may outnumber `sets`.
  const size =
    coverSize <= sets && sets > 0
      ? `${grouped(coverSize)} of ${counted(sets, 'set')}`
      : counted(coverSize, 'set');
  return cost === coverSize ? size : `${size}, cost ${showCost(cost)}`;
}

/** `optimal`, or how far from it the cover can be. Figures are rounded so that the claim stays true. */
export function describeGap(cost: number, bound: number): string {
  if (bound >= cost) return 'optimal';
  if (bound === 0) return 'with no bound proved';
  const proved = `(lower bound ${showBound(bound)})`;
  const tenthsOfPercent = Math.ceil(((cost - bound) * 1000) / bound);
  if (tenthsOfPercent < 1000)
    return `within ${tenthsOfPercent / 10}% of the best possible ${proved}`;
  return `at most ${grouped(Math.ceil((cost * 10) / bound) / 10)} times the best possible ${proved}`;
}

export function describeProved(figures: CoverFigures, bound: number): string {
  return `${describeCover(figures)}, ${describeGap(figures.cost, bound)}`;
}

/** For when no proof was worked out. The matching's bound is too often far off to be worth quoting. */
export function describeUnproved(stats: Stats, engine: EngineReport | undefined): string {
  return matchingBound(stats, engine) >= stats.cost
    ? `${describeCover(stats)}, optimal`
    : `${describeCover(stats)}; \`coverlog prove\` says how good that is`;
}

export function showCost(cost: number): string {
  return grouped(Number.isInteger(cost) ? cost : Number(cost.toPrecision(12)));
}

function showBound(bound: number): string {
  if (Number.isInteger(bound) || bound >= 1e6) return grouped(Math.floor(bound));
  const unit = 10 ** (Math.floor(Math.log10(bound)) - 5);
  const nearest = Number(bound.toPrecision(6));
  return showCost(nearest <= bound ? nearest : nearest - unit);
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
