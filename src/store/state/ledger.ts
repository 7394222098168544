import { DEFAULT_COST, type Rules } from '../../model/cost.js';
import { LargeMap } from '../../model/large-map.js';
import type { CoverState, Stats } from '../../model/reader.js';
import { quote } from '../../model/text.js';
import { damaged } from '../record/damage.js';
import type { StoredEvent } from '../record/events.js';
import { sameIds } from '../../model/id-lists.js';

export interface LedgerEntry {
  sets: readonly string[];
  insertedAt: number;
  deleteAt: number | undefined;
}

/**
 * The state that the recorded changes describe, kept with no engine. It answers for points that
 * another engine version wrote, and is the independent witness in `verify`.
 */
export class Ledger implements CoverState {
  seq = 0;
  readonly entries = new LargeMap<LedgerEntry>();
  readonly #cover = new LargeMap<true>();
  readonly #matching = new LargeMap<true>();
  readonly #degrees = new LargeMap<number>();
  /** How many elements have each frequency. It has no trailing zeros. */
  readonly #frequencies: number[] = [0];
  #matchedSets = 0;

  apply([op, element, sets, effects = {}]: StoredEvent): void {
    this.seq++;
    if (element !== null) this.#expect(this.has(element) === (op === 'delete'), `${op}s`, element);
    if (op === 'insert') {
      this.entries.set(element, { sets, insertedAt: this.seq, deleteAt: effects.deleteAt });
      this.#tally(sets, 1);
    }
    for (const id of effects.unmatched ?? []) this.#matchedSets -= this.setsOf(id).length;
    for (const id of effects.matched ?? []) this.#matchedSets += this.setsOf(id).length;
    this.#shift(this.#matching, effects.matched, effects.unmatched);
    this.#shift(this.#cover, effects.added, effects.removed);
    if (op === 'delete') {
      this.#expect(sameIds(sets, this.setsOf(element)), 'lists the sets of', element);
      this.entries.delete(element);
      this.#tally(sets, -1);
    } else if (op === 'insert') {
      this.#expect(
        sets.some((set) => this.inCover(set)),
        'covers',
        element,
      );
    }
  }

  /** Checks that the cover is one, and that the matching is maximal and bounds it. */
  audit(): void {
    const matchedSets = new LargeMap<true>();
    for (const [element] of this.#matching) {
      this.#expect(this.has(element), 'matches', element);
      for (const set of this.setsOf(element)) {
        this.#expect(!matchedSets.get(set), 'matches', element);
        matchedSets.set(set, true);
      }
    }
    for (const [element, { sets }] of this.entries) {
      this.#expect(
        sets.some((set) => this.inCover(set)),
        'covers',
        element,
      );
      this.#expect(
        sets.some((set) => matchedSets.get(set)),
        'leaves unmatched',
        element,
      );
    }
    if (this.#cover.size > matchedSets.size) throw damaged(this.seq, 'the cover passes its bound');
  }

  cover(): string[] {
    return this.#cover.keys();
  }

  matching(): string[] {
    return this.#matching.keys();
  }

  elements(): string[] {
    return this.entries.keys();
  }

  inCover(set: string): boolean {
    return this.#cover.get(set) === true;
  }

  has(element: string): boolean {
    return this.entries.get(element) !== undefined;
  }

  setsOf(element: string): string[] {
    return [...(this.entries.get(element)?.sets ?? [])];
  }

  elementsOf(set: string): string[] {
    return this.elements().filter((element) => this.entries.get(element)?.sets.includes(set));
  }

  sets(): string[] {
    return this.#degrees.keys();
  }

  costOf(): number {
    return DEFAULT_COST;
  }

  costs(): [string, number][] {
    return [];
  }

  rules(): Rules {
    return { pinned: [], banned: [] };
  }

  uncovered(): string[] {
    return [];
  }

  stats(): Stats {
    return {
      seq: this.seq,
      elements: this.entries.size,
      sets: this.#degrees.size,
      maxFrequency: this.#frequencies.length - 1,
      coverSize: this.#cover.size,
      lowerBound: this.#matching.size,
      matchedSets: this.#matchedSets,
      cost: this.#cover.size,
      uncovered: 0,
    };
  }

  inspect(): undefined {
    return undefined;
  }

  #shift(
    family: LargeMap<true>,
    joined: readonly string[] = [],
    left: readonly string[] = [],
  ): void {
    for (const id of left) {
      this.#expect(family.get(id) === true, 'drops', id);
      family.delete(id);
    }
    for (const id of joined) {
      this.#expect(family.get(id) === undefined, 'takes', id);
      family.set(id, true);
    }
  }

  #tally(sets: readonly string[], sign: 1 | -1): void {
    for (const set of sets) {
      const degree = (this.#degrees.get(set) ?? 0) + sign;
      if (degree === 0) this.#degrees.delete(set);
      else this.#degrees.set(set, degree);
    }
    const frequencies = this.#frequencies;
    while (frequencies.length <= sets.length) frequencies.push(0);
    frequencies[sets.length] += sign;
    while (frequencies.length > 1 && frequencies.at(-1) === 0) frequencies.pop();
  }

  #expect(holds: boolean, verb: string, id: string): void {
    if (!holds) throw damaged(this.seq, `the record wrongly ${verb} ${quote(id)}`);
  }
}
