import seedrandom from 'seedrandom';
import { quote } from '../model/text.js';
import { violation, type ProcessorOptions } from './model.js';

/** The level of a set that is neither matched nor pending. */
export const FREE = -1;
/** In place of a level, for an element that is new, frozen in a D(e), or waiting to leave one. */
export const ASIDE = -1;

type ElementList = Set<KnownElement>;

/** What one set knows of one of its elements. */
export class KnownElement {
  readonly id: string;
  /** Its first set, which starts the protocol when the element comes or goes, and keeps P(e). */
  readonly home: string;
  /** ℓ(e). All its sets agree on it, but only the owner knows who owns the element. */
  level = ASIDE;
  /** The one list of this set that holds the element, if any. */
  list: ElementList | undefined;
  /** P(e), at the home: sets that were seen at the element's level, and may since have left it. */
  candidates: string[] = [];
  #sets: readonly string[];
  #isDistinct = false;

  constructor(id: string, sets: readonly string[]) {
    this.id = id;
    this.home = sets[0];
    this.#sets = Object.isFrozen(sets) ? sets : sets.slice();
  }

  get sets(): readonly string[] {
    // Dropping repeats in each of f sets would take f² time, and most of them never read the list.
    if (!this.#isDistinct) this.#sets = [...new Set(this.#sets)];
    this.#isDistinct = true;
    return this.#sets;
  }

  addCandidate(set: string): void {
    if (!this.candidates.includes(set)) this.candidates.push(set);
  }
}

/** The paper's cases, and the other turns that the protocol can take. */
export type Case = '1' | '2 or 4' | '3a' | '3b' | 'announcement' | 'refusal' | 'eviction';

/** All that one processor remembers. */
export class SetState {
  readonly id: string;
  /** f, which is also the paper's r. */
  readonly maxFrequency: number;
  readonly elements = new Map<string, KnownElement>();

  /** ℓ(v). */
  level = FREE;
  /** M(v). A matched element is in no list. */
  match: KnownElement | undefined;
  /** The element that left this set unmatched. Until it is settled, the set is pending at its level. */
  group: string | undefined;
  /** Whether it has announced itself during this match. Only the tests read this. */
  hasAnnounced = false;

  /** O(v). */
  readonly owned: ElementList = new Set();
  /** A(v, ℓ): the elements that other sets own, by level. */
  readonly #unowned: (ElementList | undefined)[] = [];
  /** D(M(v)), if this set drew its match. */
  readonly frozen: ElementList = new Set();
  /** Elements that this set has yet to place again, after it went down a level or lost its match. */
  waiting: KnownElement[] = [];

  /** How often this set took each case. Only the tests read this. */
  readonly cases: Partial<Record<Case, number>> = {};

  readonly #seed: string;
  #random: seedrandom.PRNG | undefined;

  constructor({ set, maxFrequency, seed }: ProcessorOptions) {
    this.id = set;
    this.maxFrequency = maxFrequency;
    this.#seed = seed;
  }

  /** α^exponent, where α = 4r. */
  alphaTo(exponent: number): number {
    return (4 * this.maxFrequency) ** exponent;
  }

  element(id: string): KnownElement {
    const element = this.elements.get(id);
    if (element) return element;
    throw violation(
      `Set ${quote(this.id)} got a message about ${quote(id)}, which it does not hold; ` +
        "tell all of an element's sets of an update before delivering any message.",
    );
  }

  /** Gives the element a level, and moves it to `list`, or out of all lists. */
  moveElement(element: KnownElement, level: number, list?: ElementList): void {
    element.list?.delete(element);
    if (level !== element.level) element.candidates = [];
    element.level = level;
    element.list = list;
    list?.add(element);
  }

  /** A(v, ℓ). */
  unownedAt(level: number): ElementList {
    return (this.#unowned[level] ??= new Set());
  }

  /** What this set would own if it rose to `level`. */
  elementsBelow(level: number): KnownElement[] {
    return [this.owned, ...this.#unowned.slice(0, level)].flatMap((list) => [...(list ?? [])]);
  }

  /** õ(v, ℓ): how many elements this set would own if it rose to `level`. */
  countBelow(level: number): number {
    const lists = this.#unowned.slice(0, level);
    return lists.reduce((count, list) => count + (list?.size ?? 0), this.owned.size);
  }

  matchWith(element: KnownElement, level: number): void {
    this.moveElement(element, level);
    this.level = level;
    this.match = element;
    this.group = undefined;
  }

  /** Ends the match, and makes the set pending. Returns how many elements of D(e) wait in it. */
  unmatch(): number {
    const element = this.match!;
    this.moveElement(element, ASIDE);
    this.match = undefined;
    this.group = element.id;
    this.hasAnnounced = false;
    this.waiting = [...this.frozen];
    for (const thawed of this.waiting) this.moveElement(thawed, ASIDE);
    return this.waiting.length;
  }

  /** A uniform integer from 0 to `bound` − 1. */
  draw(bound: number): number {
    // JSON keeps ("a", "bc") apart from ("ab", "c").
    this.#random ??= seedrandom.alea(JSON.stringify([this.#seed, this.id]));
    return Math.floor(this.#random.double() * bound);
  }

  countCase(taken: Case): void {
    this.cases[taken] = (this.cases[taken] ?? 0) + 1;
  }
}
