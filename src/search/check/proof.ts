import { certifiedBound } from './certificate.js';
import type { Constraint } from './constraints.js';
import { type Checking, exceeds, isWhole, numberOf, plus } from './decimal.js';
import { type Instance, type PartProof, refuse } from './format.js';
import { TreeChecker } from './tree.js';

/** A proof that takes more work than this to check is refused. See `TreeChecker` for the unit. */
export const MAX_PROOF_WORK = 2e9;
const ITEMS_PER_PAUSE = 1000;

type PartOutline = Omit<PartProof<number>, 'nodes'>;

/** Checks a proof about an instance as it was given, so it checks the reductions too. */
export class ProofChecker {
  work = 0;
  readonly #instance: Instance;
  readonly #scale: number;
  readonly #maxWork: number;
  /** Whether some element needs several sets. Then one set cannot stand in for another. */
  readonly #needsSeveral: boolean;
  readonly #isBanned: Uint8Array;
  /** The sets that every cover may be taken to have. */
  readonly #taken: Set<number>;
  /** For each set, the part that names it. */
  readonly #owners: (PartOutline | undefined)[];
  /** For such a set, its place in the part, or that of its replacement. */
  readonly #places: Int32Array;
  readonly #partOfTree = new Map<TreeChecker, PartOutline>();

  constructor(instance: Instance, scale: number, maxWork = Infinity) {
    const { setCount, needs, pinned = [], banned = [] } = instance;
    this.#instance = instance;
    this.#scale = scale;
    this.#maxWork = maxWork;
    this.#needsSeveral = needs?.some((need) => need > 1) ?? false;
    this.#isBanned = new Uint8Array(setCount);
    for (const set of banned) this.#isBanned[set] = 1;
    this.#taken = new Set(pinned);
    this.#owners = Array.from({ length: setCount });
    this.#places = new Int32Array(setCount);
  }

  /** Call this first. Where elements need several sets, it takes the free ones and the forced ones. */
  *takeForced(): Checking {
    const { needs, costs } = this.#instance;
    for (let element = 0; this.#needsSeveral && element < needs!.length; element++) {
      const usable = this.#usableSetsOf(element);
      const isForced = usable.length === needs![element];
      for (const set of usable) if (isForced || costs?.[set] === 0) this.#taken.add(set);
      if (element % ITEMS_PER_PAUSE === 0) yield;
    }
  }

  /** Checks what a part says of the instance, and gives the checker for its nodes. */
  *open(part: PartOutline): Checking<TreeChecker> {
    const { elements, sets, costs, replaced } = part;
    if (costs.length !== sets.length) refuse('a part has too many costs, or too few');
    if (this.#needsSeveral && replaced.length > 0) refuse('no set can be replaced here');
    for (let at = 0; at < sets.length + replaced.length; at++) {
      const [set, place] = at < sets.length ? [sets[at], at] : replaced[at - sets.length];
      if (this.#owners[set] || this.#isBanned[set] || this.#taken.has(set)) {
        refuse('a part has a set that is pinned, banned or named twice');
      }
      const cost = isWhole(place) ? costs[place] : undefined;
      if (!isWhole(cost) || exceeds(cost, this.#instance.costs?.[set] ?? 1, this.#scale)) {
        refuse('a set costs less than the proof says');
      }
      [this.#owners[set], this.#places[set]] = [part, place];
      if ((at + 1) % ITEMS_PER_PAUSE === 0) yield;
    }
    if (new Set(elements).size < elements.length) refuse('a part names an element twice');
    const constraints: Constraint[] = [];
    for (const element of elements) {
      if (constraints.push(this.#constraintOf(element, part)) % ITEMS_PER_PAUSE === 0) yield;
    }
    const tree = new TreeChecker(costs, constraints, (work) => this.#spend(work));
    this.#partOfTree.set(tree, part);
    return tree;
  }

  /** The bound that these trees prove, together with a certificate for other elements. */
  *conclude(prices: Float64Array, trees: readonly TreeChecker[]): Checking<number> {
    const { needs } = this.#instance;
    const counted = new Set(trees.map((tree) => this.#partOfTree.get(tree)));
    for (let element = 0; element < prices.length && (needs || counted.size > 0); element++) {
      if (element % ITEMS_PER_PAUSE === 0) yield;
      if (prices[element] === 0) continue;
      const isInPart = this.#usableSetsOf(element).some((set) => counted.has(this.#owners[set]));
      if (isInPart || needs?.[element] === 0) refuse('a priced element shares a set with a part');
    }
    const instance = { ...this.#instance, pinned: [...this.#taken] };
    const certified = yield* certifiedBound(instance, this.#scale, prices);
    if (certified === undefined) refuse('its prices are not a certificate');
    if (trees.length === 0) return numberOf(certified);
    const places = Math.round(Math.log10(this.#scale));
    if (this.#scale !== Number(`1e${places}`)) refuse('its scale is not a power of ten');
    const digits = trees.reduce((sum, tree) => sum + BigInt(tree.bound), 0n);
    return numberOf(plus(certified, { digits, places }));
  }

  #constraintOf(element: number, part: PartOutline): Constraint {
    const usable = this.#usableSetsOf(element);
    const open = usable.filter((set) => !this.#taken.has(set));
    const need = (this.#instance.needs?.[element] ?? 1) - (usable.length - open.length);
    if (need < 1 || need > open.length) refuse('a part has an element that needs no choice');
    if (open.some((set) => this.#owners[set] !== part)) {
      refuse('a part leaves out a set of one of its elements');
    }
    const isKept = (set: number): boolean => part.sets[this.#places[set]] === set;
    const sets = open.filter(isKept).map((set) => this.#places[set]);
    const holders = sets.length < open.length ? new Set(sets) : undefined;
    if (holders && open.some((set) => !holders.has(this.#places[set]))) {
      refuse('a set is replaced by one that lacks one of its elements');
    }
    return { sets, coefficients: sets.map(() => 1), need, isCut: false };
  }

  #usableSetsOf(element: number): number[] {
    const { offsets, members } = this.#instance;
    const usable: number[] = [];
    for (let at = offsets[element]; at < offsets[element + 1]; at++) {
      if (!this.#isBanned[members[at]]) usable.push(members[at]);
    }
    return usable;
  }

  #spend(work: number): void {
    this.work += work;
    if (this.work > this.#maxWork) refuse('it is larger than any proof may be');
  }
}
