import type { MarkedSets } from './covers/best-cover.js';
import { dive } from './covers/dive.js';
import { drift } from './covers/drift.js';
import { coverGreedily, dropRedundant } from './covers/greedy.js';
import { countOf, sumOf } from './model/lists.js';
import { type Pace, type Strand, takeTurns, type Task, until } from './pace.js';
import { coreOf, estimateFor, isWide } from './bounds/primal-dual.js';
import type { Problem } from './model/problem.js';
import type { RelaxedPart } from './bounds/relaxed-kernel.js';
import { Selection } from './covers/selection.js';
import { WeightingSearch } from './covers/weighting.js';

/** The work that a strand does in its turn. */
const TURN = 10_000;
/** The strand that found the best cover has turns this many times as long. */
const LEAD = 4;

/** A walk ends after this many moves for each element without a gain. */
const WALK_PATIENCE = 100;
/** Each walk is this many times as patient as the one before. */
const WALK_GROWTH = 1.2;

const ITERATIONS_BEFORE_DIVING = 280;
const ITERATIONS_BETWEEN_DIVES = 100;
/** A relaxation that proves less than this share of the cost is a poor guide, and is not waited for. */
const WEAK_BOUND = 0.8;
const CORE_SETS_PER_ELEMENT = 40;
/** After a dive, an element of average price starts with this much more weight than one with none. */
const PRICE_WEIGHT = 20;
/** The search after a dive ends after this many moves for each element without a gain. */
const DIVE_PATIENCE = 40;

/** The best cover of one run of the local search. */
interface Find {
  cover: MarkedSets;
  /** For each set that `cover` could mark, its number in the whole problem. */
  sets: Int32Array;
  strand: Strand;
}

/**
 * Works on one part until its cover meets its bound. Two strands take turns. Walks are long local
 * searches from greedy covers. Dives tighten the relaxation, follow it to a cover, and search near that.
 */
export class PartSearch {
  readonly part: RelaxedPart;
  readonly #random: () => number;
  readonly #pace: Pace;
  readonly #walks: Strand;
  readonly #dives: Strand;
  /** The find of each run in progress, and the best find of all, oldest first. */
  #finds: Find[];
  /** No strand is favoured until the first dive has ended, or the relaxation has proved too weak. */
  #hasLeader = false;

  private constructor(part: RelaxedPart, start: Selection, random: () => number) {
    this.part = part;
    this.#random = random;
    this.#pace = start.pace;
    this.#walks = { task: this.#walk(start), share: TURN };
    this.#dives = { task: this.#dive(), share: TURN };
    const cover = { cost: start.cost, size: start.size, chosen: start.chosen.slice() };
    this.#finds = [{ cover, sets: part.sets, strand: this.#walks }];
  }

  static *of(part: RelaxedPart, random: () => number, pace: Pace): Task<PartSearch> {
    const start = yield* Selection.of(part, pace, part.chosen);
    yield* dropRedundant(start);
    return new PartSearch(part, start, random);
  }

  get best(): Find {
    return this.#finds.reduce((best, next) => (next.cover.cost < best.cover.cost ? next : best));
  }

  run(): Task {
    const isOver = (): boolean => {
      const { cover, strand } = this.best;
      this.#favour(strand);
      return cover.cost <= this.part.relaxation.bound;
    };
    return until(isOver, takeTurns([this.#walks, this.#dives], this.#pace));
  }

  #favour(leader: Strand): void {
    this.#walks.share = this.#dives.share = TURN;
    // A walk among very many sets is slow, and seldom beats a dive.
    if (isWide(this.part)) this.#dives.share *= LEAD;
    if (this.#hasLeader) leader.share *= LEAD;
  }

  *#walk(start: Selection): Task {
    const [part, pace] = [this.part, this.#pace];
    for (let selection = start, patience = WALK_PATIENCE; ; patience *= WALK_GROWTH) {
      yield* this.#improve(selection, part.sets, this.#walks, patience);
      const cover = yield* coverGreedily(part, pace, undefined, this.#random);
      selection = yield* Selection.of(part, pace, cover);
    }
  }

  *#dive(): Task {
    const [part, relaxation, pace] = [this.part, this.part.relaxation, this.#pace];
    for (let dives = 0; ; dives++, this.#hasLeader = true) {
      yield* relaxation.tighten(ITERATIONS_BEFORE_DIVING + ITERATIONS_BETWEEN_DIVES * dives);
      this.#hasLeader ||= relaxation.bound < WEAK_BOUND * this.best.cover.cost && !isWide(part);
      let [problem, sets, estimate] = [part as Problem, part.sets, relaxation.estimate];
      if (isWide(part)) {
        const core = yield* coreOf(part, estimate, CORE_SETS_PER_ELEMENT, pace);
        [problem, estimate] = [core, estimateFor(core, estimate)];
        sets = core.sets.map((set) => part.sets[set]);
      }
      const cover = yield* dive(problem, estimate, this.#random, pace);
      const selection = yield* Selection.of(problem, pace, cover, weightsFrom(estimate.prices));
      yield* dropRedundant(selection);
      yield* this.#improve(selection, sets, this.#dives, DIVE_PATIENCE);
    }
  }

  /** One run of the local search. `patience` is in moves for each element. */
  *#improve(selection: Selection, sets: Int32Array, strand: Strand, patience: number): Task {
    const find: Find = { cover: selection, sets, strand };
    this.#finds.push(find);
    yield* drift(selection, this.#random);
    const search = new WeightingSearch(selection, this.#random);
    find.cover = search.best;
    yield* search.run(patience * countOf(this.part.setsOf));
    const { best } = this;
    this.#finds = this.#finds.filter((other) => other === best || other.strand !== strand);
  }
}

function weightsFrom(prices: Float64Array): Float64Array {
  const mean = sumOf(prices) / prices.length || 1;
  return prices.map((price) => 1 + Math.round((PRICE_WEIGHT * price) / mean));
}
