import type { MarkedSets } from './covers/best-cover.js';
import { BranchAndCut } from './bounds/branch-and-cut.js';
import type { ProofNode } from './check/format.js';
import { dive } from './covers/dive.js';
import { drift } from './covers/drift.js';
import { coverGreedily, dropRedundant } from './covers/greedy.js';
import { countOf, marksOf, sumOf } from './model/lists.js';
import { type Pace, type Strand, takeTurns, type Task, until } from './pace.js';
import { coreOf, estimateFor, isWide } from './bounds/primal-dual.js';
import { type Problem, sizeOf } from './model/problem.js';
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

/** A larger part gets no branch and cut. */
const MAX_BRANCHING_SIZE = 500_000;
/** In a part of more memberships than this, a node is so slow that branching seldom pays in seconds. */
const SLOW_NODE_SIZE = 100_000;
/** So there, branch and cut gains its share of the work this many times as slowly. */
const SLOW_NODE_DELAY = 16;
/** The local search counts as idle after this many passes over the part without a gain. */
const IDLE_PASSES = 1000;
/** A gap is within reach if it is at most the cost of this many average sets of the cover. */
const REACHABLE_GAP = 6;
/** Branch and cut gets at most this many times the local search's work while the gap is within reach. */
const CLOSING_IN_REACH = 8;
/** While the gap is out of reach, cutting gets at most as much as the local search, and branching this share of it. */
const CLOSING_OUT_OF_REACH = 0.3;

/** The checker, as one part sees it. */
export interface PartProver {
  /** In ticks. */
  bound(): number;
  submit(node: ProofNode): Task;
}

/** The best cover of one run of the local search. */
interface Find {
  cover: MarkedSets;
  /** For each set that `cover` could mark, its number in the whole problem. */
  sets: Int32Array;
  strand: Strand;
}

/**
 * Works on one part until its cover meets its bound. Three strands take turns. Walks are long local
 * searches from greedy covers. Dives tighten the relaxation, follow it to a cover, and search near
 * that. Closing is branch and cut, which gets more of the work the longer the others gain nothing.
 */
export class PartSearch {
  readonly part: RelaxedPart;
  readonly #random: () => number;
  readonly #pace: Pace;
  readonly #walks: Strand;
  readonly #dives: Strand;
  readonly #closing: Strand;
  readonly #prover?: PartProver;
  /** The best cost, and the work that walks and dives had done when it was reached. */
  #lastGain = { cost: Infinity, work: 0 };
  /** The find of each run in progress, and the best find of all, oldest first. */
  #finds: Find[];
  /** No strand is favoured until the first dive has ended, or the relaxation has proved too weak. */
  #hasLeader = false;
  #tree?: BranchAndCut;

  private constructor(
    part: RelaxedPart,
    start: Selection,
    random: () => number,
    prover?: PartProver,
  ) {
    this.part = part;
    this.#random = random;
    this.#pace = start.pace;
    this.#walks = { task: this.#walk(start), share: TURN };
    this.#dives = { task: this.#dive(), share: TURN };
    this.#closing = { task: this.#close(), share: 0 };
    this.#prover = prover;
    const cover = { cost: start.cost, size: start.size, chosen: start.chosen.slice() };
    this.#finds = [{ cover, sets: part.sets, strand: this.#walks }];
  }

  static *of(
    part: RelaxedPart,
    random: () => number,
    pace: Pace,
    prover?: PartProver,
  ): Task<PartSearch> {
    const start = yield* Selection.of(part, pace, part.chosen);
    yield* dropRedundant(start);
    const search = new PartSearch(part, start, random, prover);
    if (part.needs) yield* search.#proveEstimate();
    return search;
  }

  get best(): Find {
    return this.#finds.reduce((best, next) => (next.cover.cost < best.cover.cost ? next : best));
  }

  /** In ticks. */
  get bound(): number {
    return this.#prover?.bound() ?? this.part.relaxation.bound;
  }

  run(): Task {
    const isOver = (): boolean => {
      const { cover, strand } = this.best;
      this.#favour(strand);
      this.#closing.share = (this.#walks.share + this.#dives.share) * this.#closingRatio(cover);
      return cover.cost <= this.bound;
    };
    return until(isOver, takeTurns([this.#walks, this.#dives, this.#closing], this.#pace));
  }

  #favour(leader: Strand): void {
    this.#walks.share = this.#dives.share = TURN;
    // A walk among very many sets is slow, and seldom beats a dive.
    if (isWide(this.part)) this.#dives.share *= LEAD;
    if (this.#hasLeader) leader.share *= LEAD;
  }

  /** The work that closing gets, for each unit that walks and dives get. */
  #closingRatio({ cost, size }: MarkedSets): number {
    const work = (this.#walks.spent ?? 0) + (this.#dives.spent ?? 0);
    if (cost < this.#lastGain.cost) this.#lastGain = { cost, work };
    const { part, bound } = this;
    // This reaches 1 once the search has gone without a gain for as long as it took to get here.
    const idleness =
      (work - this.#lastGain.work) / (this.#lastGain.work + IDLE_PASSES * sizeOf(part));
    const isInReach = cost - bound <= (REACHABLE_GAP * cost) / size;
    const most = isInReach ? CLOSING_IN_REACH : this.#tree?.isBranching ? CLOSING_OUT_OF_REACH : 1;
    return Math.min(sizeOf(part) > SLOW_NODE_SIZE ? idleness / SLOW_NODE_DELAY : idleness, most);
  }

  *#close(): Task {
    if (this.#prover === undefined || sizeOf(this.part) > MAX_BRANCHING_SIZE) return;
    // Most parts need no more than their relaxation, so that goes first.
    while (!this.#hasLeader) {
      this.#pace.spend(TURN);
      yield;
    }
    yield* this.#branchAndCut().run(this.part.relaxation.estimate);
  }

  /** With `needs`, the tree is the only proof, so it takes the relaxation's prices until it starts by itself. */
  *#proveEstimate(): Task {
    const hasStarted = this.#hasLeader && sizeOf(this.part) <= MAX_BRANCHING_SIZE;
    if (!hasStarted) yield* this.#branchAndCut().prove(this.part.relaxation.estimate);
  }

  #branchAndCut(): BranchAndCut {
    const host = {
      bestCost: () => this.best.cover.cost,
      offer: (cover: readonly number[]) => this.#adopt(marksOf(cover, this.part.costs.length)),
      submit: (node: ProofNode) => this.#prover!.submit(node),
    };
    return (this.#tree ??= new BranchAndCut(this.part, host, this.#random, this.#pace));
  }

  *#adopt(chosen: Uint8Array): Task {
    const cover = yield* Selection.of(this.part, this.#pace, chosen);
    yield* dropRedundant(cover);
    if (cover.cost >= this.best.cover.cost) return;
    this.#finds.push({ cover, sets: this.part.sets, strand: this.#dives });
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
      const iterations = ITERATIONS_BEFORE_DIVING + ITERATIONS_BETWEEN_DIVES * dives;
      yield* relaxation.tighten(iterations, () => this.#proveEstimate());
      this.#hasLeader ||= this.bound < WEAK_BOUND * this.best.cover.cost && !isWide(part);
      let [problem, sets, estimate] = [part as Problem, part.sets, relaxation.estimate];
      if (isWide(part) && !part.needs) {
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
