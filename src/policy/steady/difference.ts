import { totalCost } from '../../model/cost.js';
import type { CoverChange, CoverShift } from '../../model/update.js';
import type { Engine } from '../../engine/engine.js';
import type { Graph } from '../../engine/memory/graph.js';
import { Role } from '../../engine/memory/layout.js';
import { Stack } from '../../engine/memory/lists.js';

/** A set that is in just one of two covers, which are called the old and the new. */
export interface Disputed {
  readonly id: string;
  readonly cost: number;
  readonly isNew: boolean;
  /** Whether the blend of the two covers has it. At first the blend is the old cover. */
  isChosen: boolean;
  readonly needs: Need[];
}

/** The disputed sets of an element that no other set of either cover holds. One must be chosen. */
type Need = Disputed[];

/** Blends two covers, looking only at where they differ. It changes nothing in the engine. */
export class Difference {
  readonly sets: Disputed[] = [];
  readonly #engine: Engine;
  readonly #graph: Graph;
  readonly #byNumber = new Map<number, Disputed>();
  /** The sets on which the two covers agree with each other but not with the engine: true if they have it. */
  readonly #agreed = new Map<number, boolean>();

  /** Each cover is given as a shift from the engine's. */
  constructor(engine: Engine, old: CoverShift, fresh: CoverShift) {
    this.#engine = engine;
    this.#graph = engine.parts.graph;
    const [inOld, inNew] = [sidesOf(old), sidesOf(fresh)];
    for (const id of [...new Set([...inOld.keys(), ...inNew.keys()])].sort()) {
      const number = this.#graph.sets.find(id);
      const isNew = inNew.get(id) ?? engine.inCover(id);
      if (isNew === (inOld.get(id) ?? engine.inCover(id))) {
        this.#agreed.set(number, isNew);
        continue;
      }
      const set = { id, cost: engine.costOf(id), isNew, isChosen: !isNew, needs: [] };
      this.sets.push(set);
      this.#byNumber.set(number, set);
    }
  }

  /** Makes the blend cover these elements, with few new sets. Returns whether it had to add any. */
  cover(elements: Iterable<string>): boolean {
    for (const id of elements) {
      const element = this.#graph.elements.find(id);
      const need = element === 0 ? [] : this.#needOf(element);
      if (need.every((set) => set.isNew)) for (const set of need) set.needs.push(need);
    }
    const useful = this.sets.filter((set) => set.needs.length > 0);
    useful.sort((one, other) => priceOf(one) - priceOf(other));
    for (const set of useful) set.isChosen = set.needs.some((need) => !need.some(isChosen));
    dropRedundant(useful.toReversed());
    return useful.length > 0;
  }

  /** Reads every element of the disputed sets. Only then may old sets be dropped or traded. */
  readAll(): void {
    for (const set of this.sets) set.needs.length = 0;
    const { marked } = this.#graph.elements;
    const [read, members] = [new Stack(), new Stack()];
    for (const number of this.#byNumber.keys()) {
      this.#graph.members.gather(number, members);
      for (const element of members.view()) {
        if (marked.has(element)) continue;
        marked.toggle(element);
        read.push(element);
        const need = this.#needOf(element);
        for (const set of need) set.needs.push(need);
      }
    }
    for (const element of read.view()) marked.toggle(element);
  }

  /** Drops what the blend can do without: the dearest first, and of equals a new set. */
  prune(): void {
    dropRedundant(
      this.sets.toSorted((one, other) => other.cost - one.cost || +other.isNew - +one.isNew),
    );
  }

  /** Splits the sets into trades that share no need, so that each can follow either cover by itself. */
  trades(): Disputed[][] {
    const left = new Set(this.sets);
    const trades: Disputed[][] = [];
    for (const first of left) {
      left.delete(first);
      const trade = [first];
      for (const set of trade) {
        // Links between each set of a need and its first are enough to join them all.
        for (const need of set.needs) {
          for (const other of need[0] === set ? need : [need[0]]) {
            if (left.delete(other)) trade.push(other);
          }
        }
      }
      trades.push(trade);
    }
    return trades;
  }

  /** The blend, as a shift from the engine's cover. */
  blend(): CoverChange {
    const change: CoverChange = { added: [], removed: [] };
    const agreed = [...this.#agreed].map(
      ([set, isIn]) => [this.#graph.sets.idOf(set), isIn] as const,
    );
    const chosen = this.sets.map((set) => [set.id, set.isChosen] as const);
    for (const [id, isIn] of [...agreed, ...chosen]) {
      if (isIn !== this.#engine.inCover(id)) (isIn ? change.added : change.removed).push(id);
    }
    return { added: change.added.sort(), removed: change.removed.sort() };
  }

  #needOf(element: number): Need {
    const { elements, sets, setLists } = this.#graph;
    const need: Need = [];
    for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
      const set = this.#byNumber.get(setLists[entry]);
      if (set !== undefined) need.push(set);
      else if (this.#agreed.get(setLists[entry]) ?? sets.role[setLists[entry]] !== Role.Out)
        return [];
    }
    return need;
  }
}

/** What the blend would save if these sets followed the new cover. */
export function gainOf(sets: readonly Disputed[]): number {
  return totalCost(sets.map((set) => (+set.isChosen - +set.isNew) * set.cost));
}

/** For each set that a shift moves, whether it ends in the cover. */
function sidesOf({ added, removed }: CoverShift): Map<string, boolean> {
  return new Map([
    ...added.map((id) => [id, true] as const),
    ...removed.map((id) => [id, false] as const),
  ]);
}

function isChosen(set: Disputed): boolean {
  return set.isChosen;
}

function priceOf(set: Disputed): number {
  return set.cost / set.needs.length;
}

function dropRedundant(sets: readonly Disputed[]): void {
  for (const set of sets) {
    if (!set.isChosen) continue;
    set.isChosen = false;
    set.isChosen = set.needs.some((need) => !need.some(isChosen));
  }
}
