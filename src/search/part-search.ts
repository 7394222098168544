import type { Sets } from './best-cover.js';
import { dive } from './dive.js';
import { coverGreedily } from './greedy.js';
import { countOf, sumOf } from './lists.js';
import { type Pace, takeTurns, type Task, until } from './pace.js';
import { coreOf, estimateFor, isWide } from './primal-dual.js';
import type { Problem, Subproblem } from './problem.js';
import { Relaxation } from './relaxation.js';
import { Selection } from './selection.js';
import type { Part } from './split.js';
import { WeightingSearch } from './weighting.js';

const WALK_TURN = 20_000;
const DIVE_TURN = 20_000;
const PATIENCE = 100;
const GROWTH = 1.2;
const CORE_SETS_PER_ELEMENT = 40;
const STEPS_AFTER_DIVE = 20_000;
const PRICE_WEIGHT = 20;

/** Works on the cover and on the bound of one part by turns, until they meet. */
export class PartSearch {
  readonly part: Part;
  readonly relaxation: Relaxation;
  readonly #random: () => number;
  readonly #pace: Pace;
  readonly #first: WeightingSearch;
  /** The best cover of each search that is running or was the best, with the numbers of its sets. */
  #found: { cover: Sets; sets: Int32Array }[];

  private constructor(
    part: Part,
    relaxation: Relaxation,
    first: WeightingSearch,
    random: () => number,
    pace: Pace,
  ) {
    this.part = part;
    this.relaxation = relaxation;
    this.#first = first;
    this.#found = [{ cover: first.best, sets: part.sets }];
    this.#random = random;
    this.#pace = pace;
  }

  static *of(part: Part, unit: number, random: () => number, pace: Pace): Task<PartSearch> {
    const relaxation = yield* Relaxation.of(part, unit, pace);
    const first = yield* WeightingSearch.from(yield* Selection.of(part, pace, part.chosen), random);
    return new PartSearch(part, relaxation, first, random, pace);
  }

  /** The best cover, and the number in the whole problem of each set that it could mark. */
  get best(): { cover: Sets; sets: Int32Array } {
    return this.#found.reduce((best, next) => (next.cover.cost < best.cover.cost ? next : best));
  }

  run(): Task {
    const strands = [
      { task: this.#walk(), share: WALK_TURN },
      { task: this.#boundThenDive(), share: DIVE_TURN },
    ];
    return until(
      () => this.best.cover.cost <= this.relaxation.bound,
      takeTurns(strands, this.#pace),
    );
  }

  *#walk(): Task {
    let patience = PATIENCE * countOf(this.part.setsOf);
    yield* this.#first.run(patience);
    for (;;) {
      patience *= GROWTH;
      const cover = yield* coverGreedily(this.part, this.#pace, undefined, this.#random);
      yield* this.#searchFrom(this.part, this.part.sets, cover, patience);
    }
  }

  *#boundThenDive(): Task {
    const [part, pace] = [this.part, this.#pace];
    yield* this.relaxation.tighten();
    let estimate = this.relaxation.estimate;
    let core: Subproblem = part;
    if (isWide(part)) {
      core = yield* coreOf(part, estimate, CORE_SETS_PER_ELEMENT, pace);
      estimate = estimateFor(core, estimate);
    }
    const sets = core === part ? part.sets : core.sets.map((set) => part.sets[set]);
    const mean = sumOf(estimate.prices) / estimate.prices.length || 1;
    const weights = estimate.prices.map((price) => 1 + Math.round((PRICE_WEIGHT * price) / mean));
    for (;;) {
      const cover = yield* dive(core, estimate, this.#random, pace);
      yield* this.#searchFrom(core, sets, cover, STEPS_AFTER_DIVE, weights);
    }
  }

  *#searchFrom(
    problem: Problem,
    sets: Int32Array,
    cover: Uint8Array,
    patience: number,
    weights?: Float64Array,
  ): Task {
    const selection = yield* Selection.of(problem, this.#pace, cover, weights);
    const search = yield* WeightingSearch.from(selection, this.#random);
    const found = { cover: search.best, sets };
    this.#found.push(found);
    yield* search.run(patience);
    if (found !== this.best) this.#found = this.#found.filter((other) => other !== found);
  }
}
