import seedrandom from 'seedrandom';
import { quote } from '../model/text.js';
import { violation, type ProcessorOptions } from './model.js';

/** The level of a set that is neither matched nor pending. */
export const FREE = -1;
/** In place of a level, for an element that is new, frozen or queued. */
export const ASIDE = -1;

type ElementList = Set<KnownElement>;

/** What one set knows of one of its elements. */
export class KnownElement {
  readonly id: string;
  /** The set that starts the protocol when this element comes or goes. */
  readonly firstSet: string;
  /** ℓ(e). All its sets agree on it, but only the owner knows who owns the element. */
  level = ASIDE;
  /** The one list of this set that holds the element, if any. */
  list: ElementList | undefined;
  readonly #home: string;
  #sets: readonly string[];
  #ordered = false;

  constructor(id: string, sets: readonly string[], home: string) {
    this.id = id;
    this.firstSet = sets[0];
    this.#home = home;
    this.#sets = Object.isFrozen(sets) ? sets : sets.slice();
  }

  /** P(e): the other sets, with those last seen at the element's level first. Only a hint. */
  get others(): readonly string[] {
    // Most sets of a wide element never look at the list, so it is put in order on first use.
    if (!this.#ordered) this.#sets = [...new Set(this.#sets)].filter((set) => set !== this.#home);
    this.#ordered = true;
    return this.#sets;
  }

  get sets(): string[] {
    return [this.#home, ...this.others];
  }

  /** Makes `other` the first set to be offered this element. */
  prefer(other: string): void {
    this.#sets = [other, ...this.others.filter((set) => set !== other)];
  }
}

export type Step = '1' | '2' | '3a' | '3a missed' | '3b' | '4' | 'refusal' | 'eviction';

/** All that one processor remembers. */
export class SetState {
  readonly id: string;
  /** r, which is f. */
  readonly rank: number;
  readonly elements = new Map<string, KnownElement>();

  /** ℓ(v). */
  level = FREE;
  /** M(v). A matched element is in no list. */
  match: KnownElement | undefined;
  /** While the set is pending: the element that left it unmatched. It keeps its level. */
  group: string | undefined;

  /** S(v): owned elements that may have another set at their level. */
  readonly strong: ElementList = new Set();
  /** W(v): the other owned elements. */
  readonly weak: ElementList = new Set();
  /** A(v, ℓ): the elements that other sets own, by level. */
  readonly #unowned: (ElementList | undefined)[] = [];
  /** This set's share of D(M(v)). Its match covers them. */
  readonly frozen: ElementList = new Set();

  /** What this set owned when it became free, until it has reinserted them. */
  unsettled: KnownElement[] = [];
  /** Elements that this set reinserts at the end of the update. */
  readonly queued: ElementList = new Set();
  /** Neighbours that have queued elements, or lead to some. */
  readonly trail = new Set<string>();

  /** The elements of W(e) in this set, as of the last census that reached it. */
  census: { leader: string; serial: number; elements: ElementList } | undefined;
  censusesLed = 0;
  /** C(v), as of the last census of this set's group. */
  conflicting: KnownElement[] = [];

  /** How often this set took each step. It steers nothing. */
  readonly steps: Partial<Record<Step, number>> = {};

  readonly #seed: string;
  #random: seedrandom.PRNG | undefined;

  constructor({ set, maxFrequency, seed }: ProcessorOptions) {
    this.id = set;
    this.rank = maxFrequency;
    this.#seed = seed;
  }

  /** α^exponent, where α = 4r. */
  alphaTo(exponent: number): number {
    return (4 * this.rank) ** exponent;
  }

  element(id: string): KnownElement {
    const element = this.elements.get(id);
    if (element) return element;
    throw violation(
      `Set ${quote(this.id)} got a message about ${quote(id)}, which it does not hold; ` +
        "tell all of an element's sets of an update before delivering any message.",
    );
  }

  /** Moves the element to `list`, or to none. */
  file(element: KnownElement, level: number, list?: ElementList): void {
    element.list?.delete(element);
    element.level = level;
    element.list = list;
    list?.add(element);
  }

  fileUnowned(element: KnownElement, level: number): void {
    this.file(element, level, (this.#unowned[level] ??= new Set()));
  }

  /** O(v). */
  owned(): KnownElement[] {
    return [...this.strong, ...this.weak];
  }

  /** What this set would own if it rose to `level`. Their number is õ(v, ℓ). */
  ownedAt(level: number): KnownElement[] {
    const below = this.#unowned.slice(0, level).flatMap((list) => [...(list ?? [])]);
    return [...this.owned(), ...below];
  }

  matchWith(element: KnownElement, level: number): void {
    this.file(element, level);
    this.level = level;
    this.match = element;
    this.group = undefined;
  }

  /** Ends the match. The set becomes pending, and its share of D(e) waits to be reinserted. */
  unmatch(): void {
    const element = this.match!;
    this.file(element, ASIDE);
    this.match = undefined;
    this.group = element.id;
    for (const thawed of this.frozen) this.file(thawed, ASIDE, this.queued);
  }

  /** A uniform integer from 0 to `bound` − 1. */
  draw(bound: number): number {
    // JSON keeps ("a", "bc") apart from ("ab", "c").
    this.#random ??= seedrandom.alea(JSON.stringify([this.#seed, this.id]));
    return Math.floor(this.#random.double() * bound);
  }

  note(step: Step): void {
    this.steps[step] = (this.steps[step] ?? 0) + 1;
  }
}
