import { type Constraint, cutsFrom } from './constraints.js';
import { type Checking, isWhole } from './decimal.js';
import { fieldsOf, listOf, refuse } from './format.js';

/** Work is counted in coefficients visited. A number that has to be stored counts as this many. */
const WORK_PER_NUMBER = 100;
/** What storing a node or a cut counts as, before its numbers. */
const WORK_PER_OBJECT = 3000;
const CONSTRAINTS_PER_PAUSE = 500;

const enum Fixing {
  Free,
  In,
  Out,
}

/** A constraint, with what it needs beyond the sets that are in. */
interface Unmet {
  constraint: Constraint;
  need: number;
}

/** A branch whose "out" side is still to come, with the state to go back to. */
interface Fork {
  set: number;
  fixedCount: number;
  constraints: Constraint[];
  bound: number;
}

/** Checks the search tree of one part, a node at a time. It keeps only the path to the current node. */
export class TreeChecker {
  readonly #costs: readonly number[];
  /** Every cover costs a multiple of this. */
  readonly #unit: number;
  readonly #spend: (work: number) => void;
  readonly #fixings: Uint8Array;
  readonly #paid: Float64Array;
  /** The sets that are in or out, in the order that they were fixed. */
  readonly #fixed: number[] = [];
  readonly #forks: Fork[] = [];
  #constraints: Constraint[];
  #target = Infinity;
  /** Holds for the covers under the current node that cost less than the target. */
  #bound = 0;
  #isFinished = false;

  constructor(costs: readonly number[], constraints: Constraint[], spend: (work: number) => void) {
    this.#costs = costs;
    this.#unit = costs.reduce(greatestDivisor, 0) || 1;
    this.#spend = spend;
    this.#fixings = new Uint8Array(costs.length);
    this.#paid = new Float64Array(costs.length);
    this.#constraints = constraints;
  }

  /** What the nodes so far prove. Bounds only rise along a path, so the first fork has the least. */
  get bound(): number {
    const open = this.#isFinished ? Infinity : (this.#forks.at(0)?.bound ?? this.#bound);
    return Math.min(this.#target, open);
  }

  *read(node: unknown): Checking {
    const { target, prices, cuts, branch } = fieldsOf(node);
    if (this.#isFinished) refuse('a node comes after its tree has ended');
    if (!isWhole(target) || target % this.#unit !== 0 || target > this.#target) {
      refuse('a target has risen, or is not a multiple of the unit');
    }
    this.#target = target;
    this.#spend(WORK_PER_OBJECT + 2 * this.#costs.length);
    const unmet = yield* this.#unmet();
    if (unmet === undefined) return this.#close(node);
    const priceList = listOf(prices, 'prices');
    const least = yield* this.#leastCost(unmet, priceList);
    const toUnit = (this.#unit - (least % this.#unit)) % this.#unit;
    this.#bound = Math.max(this.#bound, least + toUnit);
    if (this.#bound >= target) return this.#close(node);

    this.#constraints = unmet.map(({ constraint }) => constraint);
    if (cuts !== undefined) yield* this.#cut(listOf(cuts, 'cuts'), unmet, priceList);
    this.#fixByReducedCost(least);
    if (branch !== undefined) this.#fork(branch);
  }

  /** Undefined if some constraint can no longer be met. */
  *#unmet(): Checking<Unmet[] | undefined> {
    const unmet: Unmet[] = [];
    for (const [place, constraint] of this.#constraints.entries()) {
      const need = this.#needOf(constraint);
      if (need === Infinity) return undefined;
      if (need > 0) unmet.push({ constraint, need });
      if ((place + 1) % CONSTRAINTS_PER_PAUSE === 0) yield;
    }
    return unmet;
  }

  /** Infinity if the free sets cannot supply it. */
  #needOf({ sets, coefficients, need }: Constraint): number {
    let [left, supply] = [need, 0];
    for (let at = 0; at < sets.length && left > 0; at++) {
      const fixing = this.#fixings[sets[at]];
      if (fixing === Fixing.In) left -= coefficients[at];
      else if (fixing === Fixing.Free) supply += coefficients[at];
    }
    this.#spend(1 + sets.length);
    return supply < left ? Infinity : left;
  }

  /** No cover under this node costs less. It leaves in `#paid` what each free set is paid. */
  *#leastCost(unmet: Unmet[], prices: unknown[]): Checking<number> {
    if (prices.length !== unmet.length) refuse('a node has too many prices, or too few');
    this.#spend(WORK_PER_NUMBER * prices.length);
    this.#paid.fill(0);
    let total = 0;
    for (let place = 0; place < unmet.length; place++) {
      const price = prices[place];
      if (!isWhole(price)) refuse('a price is not a whole number');
      if (price > 0) total += this.#pay(unmet[place], price);
      if ((place + 1) % CONSTRAINTS_PER_PAUSE === 0) yield;
    }
    return this.#withSets(total);
  }

  /** Adds the sets that are in to the priced needs, and takes off what free sets are overpaid. */
  #withSets(pricedNeeds: number): number {
    let [total, overpaid, mostPaid] = [pricedNeeds, 0, 0];
    for (let set = 0; set < this.#costs.length; set++) {
      if (this.#fixings[set] === Fixing.In) total += this.#costs[set];
      else overpaid += Math.max(0, this.#paid[set] - this.#costs[set]);
      mostPaid = Math.max(mostPaid, this.#paid[set]);
    }
    // No term is negative, so if these sums are exact, so was every sum on the way to them.
    if (!isWhole(total + this.#unit) || !isWhole(overpaid) || !isWhole(mostPaid)) {
      refuse('its numbers are too large to add up exactly');
    }
    return total - overpaid;
  }

  #pay({ constraint: { sets, coefficients }, need }: Unmet, price: number): number {
    for (let at = 0; at < sets.length; at++) {
      if (this.#fixings[sets[at]] !== Fixing.Free) continue;
      this.#paid[sets[at]] += price * Math.min(coefficients[at], need);
    }
    return price * need;
  }

  #remainderOf({ constraint, need }: Unmet): Constraint {
    this.#spend(10 * constraint.sets.length);
    const remainder: Constraint = { sets: [], coefficients: [], need, isCut: constraint.isCut };
    constraint.sets.forEach((set, at) => {
      if (this.#fixings[set] !== Fixing.Free) return;
      remainder.sets.push(set);
      remainder.coefficients.push(Math.min(constraint.coefficients[at], need));
    });
    return remainder;
  }

  *#cut(cuts: unknown[], unmet: Unmet[], prices: unknown[]): Checking {
    if (this.#forks.length > 0) refuse('a node has cuts while a branch is waiting');
    // With no fork to go back to, the fixed sets stay fixed, and can leave the constraints.
    const remainders: Constraint[] = [];
    for (const one of unmet) {
      if (remainders.push(this.#remainderOf(one)) % CONSTRAINTS_PER_PAUSE === 0) yield;
    }
    const derive = cutsFrom(remainders, this.#costs.length, this.#spend);
    const kept = remainders.filter(({ isCut }, place) => !isCut || prices[place] !== 0);
    for (const cut of cuts) {
      const constraint = derive(cut);
      this.#spend(WORK_PER_OBJECT + WORK_PER_NUMBER * constraint.sets.length);
      if (kept.push(constraint) % 20 === 0) yield;
    }
    this.#constraints = kept;
  }

  /** Fixes each set that cannot go the other way in a cover under the target. */
  #fixByReducedCost(least: number): void {
    for (let set = 0; set < this.#costs.length; set++) {
      if (this.#fixings[set] !== Fixing.Free) continue;
      const reduced = this.#costs[set] - this.#paid[set];
      if (least + Math.abs(reduced) > this.#target - this.#unit) {
        this.#fix(set, reduced > 0 ? Fixing.Out : Fixing.In);
      }
    }
  }

  #fork(set: unknown): void {
    if (!isWhole(set) || this.#fixings[set] !== Fixing.Free) {
      refuse('it branches on a set that is not free');
    }
    const [fixedCount, constraints] = [this.#fixed.length, this.#constraints];
    this.#forks.push({ set, fixedCount, constraints, bound: this.#bound });
    this.#fix(set, Fixing.In);
  }

  #close(node: unknown): void {
    const { cuts, branch } = fieldsOf(node);
    if (cuts !== undefined || branch !== undefined) refuse('a closed node has cuts or a branch');
    const fork = this.#forks.pop();
    this.#isFinished = fork === undefined;
    if (fork === undefined) return;
    for (const set of this.#fixed.splice(fork.fixedCount)) this.#fixings[set] = Fixing.Free;
    [this.#constraints, this.#bound] = [fork.constraints, fork.bound];
    this.#fix(fork.set, Fixing.Out);
  }

  #fix(set: number, fixing: Fixing): void {
    this.#fixings[set] = fixing;
    this.#fixed.push(set);
  }
}

function greatestDivisor(one: number, other: number): number {
  return other === 0 ? one : greatestDivisor(other, one % other);
}
