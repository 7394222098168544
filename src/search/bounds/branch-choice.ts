import { Fixing, type Node } from './node.js';

/** One side of a branch, as it stood when the branch was made. */
export interface Side {
  /** Its number in the part. */
  set: number;
  fixing: Fixing.In | Fixing.Out;
  /** How far this side moves the set's amount. */
  change: number;
  /** The parent's bound, in ticks. */
  least: number;
}

/** An amount is taken to be at least this far from 0 and from 1. */
const LEAST_CHANGE = 0.001;

/** Learns how much fixing each set raises the bound (its pseudo-costs), to choose where to branch. */
export class BranchChoice {
  readonly #costs: Float64Array;
  /** For each side, sums of gain for a whole unit of change. The last entry is for all sets, per tick of cost. */
  readonly #gains: Record<Side['fixing'], { sums: Float64Array; counts: Float64Array }>;

  constructor(costs: Float64Array) {
    const record = (): { sums: Float64Array; counts: Float64Array } => ({
      sums: new Float64Array(costs.length + 1).fill(1, -1),
      counts: new Float64Array(costs.length + 1).fill(1),
    });
    this.#costs = costs;
    this.#gains = { [Fixing.In]: record(), [Fixing.Out]: record() };
  }

  /** The free set of the node that promises most on both sides. There must be one. */
  choose({ sets, estimate }: Node, fixings: Uint8Array): number {
    let [best, bestPromise] = [-1, -1];
    sets.forEach((set, place) => {
      if (fixings[place] !== Fixing.Free) return;
      const amount = estimate.amounts[place];
      const spread = Math.max(amount * (1 - amount), LEAST_CHANGE * amount);
      const promise = spread * this.#meanGain(set, Fixing.In) * this.#meanGain(set, Fixing.Out);
      if (promise > bestPromise) [best, bestPromise] = [place, promise];
    });
    return best;
  }

  /** Notes the bound that a side turned out to have. */
  learn({ set, fixing, change, least }: Side, reached: number): void {
    const { sums, counts } = this.#gains[fixing];
    const gain = Math.max(0, reached - least) / Math.max(change, 0.05);
    sums[set] += gain;
    counts[set]++;
    sums[this.#costs.length] += gain / this.#costs[set];
    counts[this.#costs.length]++;
  }

  /** The mean over all sets counts as one more observation, so an untried set has a value too. */
  #meanGain(set: number, fixing: Side['fixing']): number {
    const { sums, counts } = this.#gains[fixing];
    const all = this.#costs.length;
    return (sums[set] + (this.#costs[set] * sums[all]) / counts[all]) / counts[set];
  }
}
