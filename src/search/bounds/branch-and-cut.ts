import type { ProofNode } from '../check/format.js';
import { countOf, indexesWhere } from '../model/lists.js';
import { type Problem, sizeOf } from '../model/problem.js';
import type { Pace, Task } from '../pace.js';
import { BranchChoice, type Side } from './branch-choice.js';
import { findCuts, withCuts } from './cuts.js';
import {
  Fixing,
  narrow,
  type Node,
  type Pricing,
  pricingOf,
  refineNode,
  roundedCover,
} from './node.js';
import type { Estimate } from './primal-dual.js';

/** Prices are refined in runs of this many iterations. */
const RUN = 40;
const MOST_RUNS = 6;
/** Below the root, refining stops once a run gains less than this share of what would close the node. */
const LEAST_RUN_GAIN = 0.25;
/** A node that fixes more than this share of its sets is priced again before it branches. */
const MANY_FIXED = 0.4;
/** Cutting stops once this many rounds have together closed less than `LEAST_CUT_GAIN` of the gap. */
const CUT_ROUNDS = 4;
const LEAST_CUT_GAIN = 0.05;
/** Cuts slow every node, so they are dropped if they closed less than this share of the gap in all. */
const WORTHWHILE_CUT_GAIN = 0.2;
/** The nodes that wait for their "out" side may hold this many memberships. A deeper tree is given up. */
const MAX_WAITING_SIZE = 8_000_000;
/** A tree whose sets cost more ticks than this is given up too, since its sums might not be exact. */
const MAX_EXACT_COST = 2 ** 51;

/** What branch and cut needs from the search around it. */
export interface Host {
  /** The cost of the best cover of the part, in ticks. */
  bestCost(): number;
  offer(cover: readonly number[]): Task;
  /** Has the next node of the proof checked. */
  submit(node: ProofNode): Task;
}

/** A node that is still to be made from its parent. */
interface Child {
  parent: Node;
  fixings: Uint8Array;
  /** The bound that it inherits. */
  bound: number;
  side?: Side;
}

/**
 * Proves that no cover of a part beats the best one, or finds one that does. It adds cuts at the
 * root while they help, and then branches depth first. docs/proofs.md says what a node proves.
 */
export class BranchAndCut {
  isBranching = false;
  readonly #part: Problem;
  readonly #host: Host;
  readonly #random: () => number;
  readonly #pace: Pace;
  /** Every cover costs a multiple of this. */
  readonly #unit: number;
  readonly #choice: BranchChoice;
  readonly #waiting: Child[] = [];
  /** The highest bound of the current node and those above it. */
  #bound = 0;

  constructor(part: Problem, host: Host, random: () => number, pace: Pace) {
    this.#part = part;
    this.#host = host;
    this.#random = random;
    this.#pace = pace;
    this.#unit = part.costs.reduce(commonDivisor);
    this.#choice = new BranchChoice(part.costs);
  }

  /** Proves what an estimate's prices show, and fixes no set. This must come before `run`. */
  *prove(estimate: Estimate): Task {
    const root = this.#rootAt(estimate);
    if (!this.#canHandle(root)) return;
    const { prices, least } = yield* pricingOf(root, estimate.prices, this.#pace);
    this.#bound = Math.max(this.#bound, least);
    const target = Number.MAX_SAFE_INTEGER - (Number.MAX_SAFE_INTEGER % this.#unit);
    yield* this.#host.submit({ target, prices: Array.from(prices) });
  }

  /** Ends when the best cover is proved optimal, or the tree is given up. */
  *run({ amounts, prices, balance }: Estimate): Task {
    const estimate = { amounts: amounts.slice(), prices: prices.slice(), balance };
    const root = yield* this.#cutRoot(this.#rootAt(estimate));
    this.isBranching = true;
    if (root !== undefined) yield* this.#branch(root);
  }

  #rootAt(estimate: Estimate): Node {
    return {
      ...this.#part,
      needs: this.#part.needs ?? estimate.prices.map(() => 1),
      firstCut: estimate.prices.length,
      sets: indexesWhere(estimate.amounts.length, () => true),
      taken: [],
      takenCost: 0,
      estimate,
      isImpossible: false,
    };
  }

  /** The root after its rounds of cuts, or undefined if there is nothing to branch on. */
  *#cutRoot(root: Node): Task<Node | undefined> {
    const bounds: number[] = [];
    const gainSince = (round: number): number =>
      (bounds.at(-1)! - bounds.at(round)!) / (this.#host.bestCost() - bounds.at(round)!);
    for (let node = root; this.#canHandle(node);) {
      const isLast = bounds.length > CUT_ROUNDS && gainSince(-1 - CUT_ROUNDS) < LEAST_CUT_GAIN;
      let pricing = yield* this.#price(node, -Infinity);
      if (isLast && gainSince(0) < WORTHWHILE_CUT_GAIN) {
        pricing = yield* pricingOf(node, pricing.prices.fill(0, node.firstCut), this.#pace);
      }
      const { line, fixings } = this.#judge(node, pricing);
      const cuts = fixings && !isLast ? yield* findCuts(node, this.#random, this.#pace) : [];
      yield* this.#host.submit(
        fixings ? { ...line, cuts: cuts.map(({ reason }) => reason) } : line,
      );
      if (fixings === undefined) return undefined;
      node = yield* narrow(withCuts(node, pricing.prices, cuts), fixings, this.#pace);
      if (isLast) return node;
      bounds.push(this.#bound);
    }
    return undefined;
  }

  *#branch(root: Node): Task {
    let side: Side | undefined;
    for (let node = root; this.#canHandle(node);) {
      const pricing = yield* this.#price(node, LEAST_RUN_GAIN);
      const { line, fixings } = this.#judge(node, pricing);
      if (side) this.#choice.learn(side, fixings ? pricing.least : line.target);
      const next = fixings ? this.#descend(node, fixings, pricing.least) : this.#waiting.pop();
      yield* this.#host.submit({
        ...line,
        ...(fixings && next?.side && { branch: next.side.set }),
      });
      if (next === undefined) return;
      [side, this.#bound] = [next.side, next.bound];
      node = yield* narrow(next.parent, next.fixings, this.#pace);
    }
  }

  /** The child to go on with. If the node branches, that is its "in" side, and the "out" side waits. */
  #descend(parent: Node, fixings: Uint8Array, least: number): Child {
    const child = { parent, fixings, bound: this.#bound };
    const freeCount = fixings.filter((fixing) => fixing === Fixing.Free).length;
    if (freeCount <= (1 - MANY_FIXED) * fixings.length) return child;
    const place = this.#choice.choose(parent, fixings);
    const [set, amount] = [parent.sets[place], parent.estimate.amounts[place]];
    const sideWith = (fixing: Side['fixing'], change: number): Child => ({
      ...child,
      fixings: fixings.with(place, fixing),
      side: { set, fixing, change, least },
    });
    this.#waiting.push(sideWith(Fixing.Out, amount));
    return sideWith(Fixing.In, 1 - amount);
  }

  /** Refines the node's estimate, and offers the cover that it may round to. An iteration is a step. */
  *#price(node: Node, leastGain: number): Task<Pricing> {
    const [pace, { estimate }] = [this.#pace, node];
    let best = yield* pricingOf(node, estimate.prices, pace);
    if (node.isImpossible) return best;
    const missing = (): number => this.#host.bestCost() - this.#unit - best.least;
    for (let run = 0; run < MOST_RUNS && missing() >= 0 && countOf(node.setsOf) > 0; run++) {
      const before = best.least;
      yield* refineNode(node, RUN, pace);
      yield* pace.each(RUN, () => pace.step());
      const next = yield* pricingOf(node, estimate.prices, pace);
      if (next.least > best.least) best = next;
      if (run > 0 && next.least - before < leastGain * missing()) break;
    }
    const cover = missing() >= 0 ? roundedCover(node) : undefined;
    if (cover !== undefined) yield* this.#host.offer(cover);
    return best;
  }

  /** The node's line of the proof, and the sets that its prices fix. A closed node has no `fixings`. */
  #judge(node: Node, pricing: Pricing): { line: ProofNode; fixings?: Uint8Array } {
    const { prices, reduced, least } = pricing;
    const target = this.#host.bestCost();
    const line = { target, prices: Array.from(prices) };
    this.#bound = Math.max(this.#bound, least);
    if (node.isImpossible || this.#bound > target - this.#unit) return { line };
    const fixings = new Uint8Array(reduced.length);
    reduced.forEach((cost, set) => {
      const isDecided = least + Math.abs(cost) > target - this.#unit;
      if (isDecided) fixings[set] = cost > 0 ? Fixing.Out : Fixing.In;
    });
    return { line, fixings };
  }

  #canHandle({ takenCost }: Node): boolean {
    const size = (node: Node): number => sizeOf(node) + 4 * node.costs.length + node.taken.length;
    const waitingSize = this.#waiting.reduce((sum, { parent }) => sum + size(parent), 0);
    return (
      waitingSize <= MAX_WAITING_SIZE &&
      Math.max(takenCost, this.#host.bestCost()) <= MAX_EXACT_COST
    );
  }
}

function commonDivisor(one: number, other: number): number {
  return other === 0 ? one : commonDivisor(other, one % other);
}
