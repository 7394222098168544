import seedrandom from 'seedrandom';
import type { MarkedSets } from './covers/best-cover.js';
import { drift } from './covers/drift.js';
import { marksOf } from './model/lists.js';
import { type Pace, takeTurns, type Task, until } from './pace.js';
import type { Prover } from './prover.js';
import { type PartProver, PartSearch } from './part-search.js';
import { type Problem, sizeOf, ticksOf } from './model/problem.js';
import { type RelaxedKernel, relaxedKernel, turnOf } from './bounds/relaxed-kernel.js';
import { Selection } from './covers/selection.js';

/** Beyond this many memberships, reducing and splitting take seconds, so some drifting comes first. */
const LARGE = 1_000_000;
const DRIFT_PASSES = 10;

/**
 * The whole search, with no clock: reduce, split, then improve and bound the parts in turn. Its
 * answers are valid at every pause.
 */
export class Search {
  readonly #problem: Problem;
  readonly #unit: number;
  /** The best cover until the parts take over. */
  #start: MarkedSets;
  readonly #random: () => number;
  readonly #pace: Pace;
  /** Set once every part has a cover. */
  #reduced?: { kernel: RelaxedKernel; parts: PartSearch[] };

  /** `start` marks a cover, and every cost is a multiple of `unit`. */
  constructor(problem: Problem, unit: number, start: Uint8Array, seed: string, pace: Pace) {
    this.#problem = problem;
    this.#unit = unit;
    const size = start.reduce((count, mark) => count + mark, 0);
    this.#start = { chosen: start, size, cost: ticksOf(problem, start) };
    this.#random = seedrandom.alea(seed);
    this.#pace = pace;
  }

  /** The size and cost of the best cover, and the bound. Costs are in ticks. */
  standing(): { size: number; cost: number; bound: number } {
    if (this.#reduced === undefined)
      return { size: this.#start.size, cost: this.#start.cost, bound: 0 };
    const { kernel, parts } = this.#reduced;
    const total = { size: kernel.forced.length, cost: kernel.forcedCost, bound: kernel.forcedCost };
    for (const { best, bound } of parts) {
      total.size += best.cover.size;
      total.cost += best.cover.cost;
      total.bound += bound;
    }
    return total;
  }

  /** Marks the best cover. It is no dearer than the start, and only free sets are ever redundant. */
  cover(): Uint8Array {
    if (this.#reduced === undefined) return this.#start.chosen;
    const chosen = marksOf(this.#reduced.kernel.forced, this.#start.chosen.length);
    for (const { best } of this.#reduced.parts) {
      best.sets.forEach((set, index) => (chosen[set] = best.cover.chosen[index]));
    }
    return chosen;
  }

  /** Undefined until `prepare` has ended. */
  get kernel(): RelaxedKernel | undefined {
    return this.#reduced?.kernel;
  }

  /** Reduces and splits the problem, and gives each part its first bound. Only a `prover` allows branching. */
  *prepare(prover?: Prover): Task {
    const pace = this.#pace;
    if (sizeOf(this.#problem) > LARGE) {
      const selection = yield* Selection.of(this.#problem, pace, this.#start.chosen);
      this.#start = selection;
      const limit = pace.spent + DRIFT_PASSES * sizeOf(this.#problem);
      yield* until(() => pace.spent >= limit || !pace.hasStepsLeft, drift(selection, this.#random));
    }
    const kernel = yield* relaxedKernel(this.#problem, this.#unit, this.#start.chosen, pace);
    const parts: PartSearch[] = [];
    for (const part of kernel.parts) {
      const own: PartProver | undefined = prover && {
        bound: () => prover.boundOf(part),
        submit: (node) => prover.submit(kernel, part, node),
      };
      parts.push(yield* PartSearch.of(part, this.#random, pace, own));
    }
    this.#reduced = { kernel, parts };
  }

  /** After `prepare`. Ends when the cover is optimal or the steps are spent. */
  *improve(): Task {
    const pace = this.#pace;
    const strands = (this.#reduced?.parts ?? []).map((search) => ({
      task: search.run(),
      share: turnOf(search.part),
    }));
    yield* until(() => !pace.hasStepsLeft, takeTurns(strands, pace));
  }
}
