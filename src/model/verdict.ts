import { counted, grouped } from './text.js';

// How the commands and the report put a cover, and what is proved about it, into words.

interface CoverFigures {
  coverSize: number;
  sets: number;
  cost: number;
}

/** `44 of 110 sets`. */
export function describeSize({ coverSize, sets }: CoverFigures, noun = 'set'): string {
  // Pinned sets count in the cover even when they are empty, and so may outnumber `sets`.
  return coverSize <= sets && sets > 0
    ? `${grouped(coverSize)} of ${counted(sets, noun)}`
    : counted(coverSize, noun);
}

/** `44 of 110 sets, cost 62,744`. The cost is left out if it only repeats the size. */
export function describeCover(figures: CoverFigures): string {
  const { coverSize, cost } = figures;
  return describeSize(figures) + (cost === coverSize ? '' : `, cost ${showCost(cost)}`);
}

/** `optimal`, or how far from it the cover can be. Figures are rounded so that the claim stays true. */
export function describeGap(cost: number, bound: number): string {
  if (bound >= cost) return 'optimal';
  if (bound === 0) return 'with no bound proved';
  return gapInParts(cost, bound).join(' ');
}

/** `within 2%` and `of the best possible (lower bound 50)`, for a bound between 0 and the cost. */
export function gapInParts(cost: number, bound: number, unit = ''): [amount: string, rest: string] {
  const best = `the best possible (lower bound ${showBound(bound)}${unit})`;
  const tenthsOfPercent = Math.ceil(((cost - bound) * 1000) / bound);
  if (tenthsOfPercent < 1000) return [`within ${tenthsOfPercent / 10}%`, `of ${best}`];
  return [`at most ${grouped(Math.ceil((cost * 10) / bound) / 10)} times`, best];
}

export function describeProved(figures: CoverFigures, bound: number): string {
  return `${describeCover(figures)}, ${describeGap(figures.cost, bound)}`;
}

export function showCost(cost: number): string {
  // Twelve digits hide the noise of adding decimals, but a huge cost must keep its units.
  const isWhole = Number.isInteger(cost) || cost >= 1e11;
  return grouped(isWhole ? Math.round(cost) : Number(cost.toPrecision(12)));
}

function showBound(bound: number): string {
  if (Number.isInteger(bound) || bound >= 1e6) return grouped(Math.floor(bound));
  const unit = 10 ** (Math.floor(Math.log10(bound)) - 5);
  const nearest = Number(bound.toPrecision(6));
  return showCost(nearest <= bound ? nearest : nearest - unit);
}
