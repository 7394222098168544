interface NaiveSet {
  matched: boolean;
  members: NaiveElement[];
}

interface NaiveElement {
  sets: NaiveSet[];
  /** Its place in the members of each of its sets. */
  places: number[];
  matched: boolean;
}

/** The obvious maximal matching: when a matched element goes, look at every element that it met. */
export class NaiveEngine {
  steps = 0;
  // Dead ids keep their keys: a Map is slow when one key comes and goes, and that is not the point.
  readonly #elements = new Map<string, NaiveElement | undefined>();
  readonly #sets = new Map<string, NaiveSet>();

  insert(id: string, setIds: readonly string[]): void {
    const sets = [...new Set(setIds)].map((setId) => {
      if (!this.#sets.has(setId)) this.#sets.set(setId, { matched: false, members: [] });
      return this.#sets.get(setId)!;
    });
    const element = { sets, places: sets.map((set) => set.members.length), matched: false };
    for (const set of sets) set.members.push(element);
    this.#elements.set(id, element);
    this.#matchIfFree(element);
  }

  delete(id: string): void {
    const element = this.#elements.get(id)!;
    this.#elements.set(id, undefined);
    this.steps += element.sets.length;
    element.sets.forEach((set, at) => {
      const last = set.members.pop()!;
      if (last === element) return;
      set.members[element.places[at]] = last;
      last.places[last.sets.indexOf(set)] = element.places[at];
    });
    if (!element.matched) return;
    for (const set of element.sets) set.matched = false;
    for (const set of element.sets) for (const other of set.members) this.#matchIfFree(other);
  }

  #matchIfFree(element: NaiveElement): void {
    let taken = 0;
    for (const set of element.sets) if (set.matched) taken++;
    this.steps += element.sets.length;
    if (taken > 0) return;
    element.matched = true;
    for (const set of element.sets) set.matched = true;
  }
}
