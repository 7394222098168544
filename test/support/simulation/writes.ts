import type { Random } from '../random.js';
import { range } from '../workloads.js';
import { sameMembers } from './timeline.js';

type Live = Map<string, string[]>;

/** A write, and what it should do. */
export interface Write {
  run(store, options): Promise<unknown>;
  /** Does it to `live`. Gives the number of events, or the code that it must be refused with. */
  effect(live: Live): number | string;
  mayAdopt?: boolean;
  options?: { expectedSeq?: number; idempotencyKey?: string; note?: string };
}

export const WRITE_KINDS = ['single', 'batch', 'stream', 'replace', 'removeSet', 'sync'] as const;

const AWKWARD = ['\0', 'a\0b', '"', '\\', "'", '\n', ' ', '😀', '\uFEFF', '\u2028', '__proto__'];
const ELEMENTS = [...AWKWARD, 7, '007', '1.0', 'null', ...range(75).map((n) => `e${n}`)];
const SETS = ['s', '\0', 3, 's"', ...range(14).map((n) => `s${n}`), ...AWKWARD.slice(1)];

const distinct = (sets) => [...new Set<string>(sets.map(String))];

function applyAll(live: Live, updates) {
  for (const { op, element, sets } of updates) {
    if (op === 'insert' && sets.length === 0) return 'INVALID_UPDATE';
    if (live.has(String(element)) === (op === 'insert')) {
      return op === 'insert' ? 'DUPLICATE_ELEMENT' : 'UNKNOWN_ELEMENT';
    }
    if (op === 'insert') live.set(String(element), distinct(sets));
    else live.delete(String(element));
  }
  return updates.length;
}

function giveSets(live: Live, element: string, sets) {
  if (sameMembers(live.get(element)!, distinct(sets))) return 0;
  live.set(element, distinct(sets));
  return 2;
}

/** Makes random writes that suit an instance, and some that do not. */
export class WriteMaker {
  readonly #random: Random;
  readonly #offline: boolean;
  /** Deleting these makes the engine work. */
  matched: string[] = [];

  constructor(random: Random, offline: boolean) {
    this.#random = random;
    this.#offline = offline;
  }

  element = () => this.#random.pick(ELEMENTS);
  set = () => SETS[Math.floor(SETS.length * this.#random.next() ** 2)];
  sets = () => range(this.#random.pick([1, 2, 2, 3, 3, 3])).map(this.set);

  single(live: Live, isBad: boolean): Write {
    const update = isBad ? this.#badUpdate(live) : this.#update(live);
    const { op, element, sets, deleteAt } = update;
    return {
      run: (store, options) =>
        op === 'insert'
          ? store.insert(element, sets, { ...options, deleteAt })
          : store.delete(element, options),
      effect: (target) => applyAll(target, [update]),
    };
  }

  batch(live: Live, isBad: boolean): Write {
    const updates = this.#updates(live, isBad);
    const isMalformed = updates.some((update) => update.sets?.length === 0);
    return {
      run: (store, options) => store.apply(updates, options),
      effect: (target) => (isMalformed ? 'INVALID_UPDATE' : applyAll(target, updates)),
    };
  }

  stream(live: Live, isBad: boolean): Write {
    const updates = this.#updates(live, isBad);
    async function* source() {
      yield* updates;
    }
    return {
      run: (store, options) => store.apply(source(), options),
      effect: (target) => applyAll(target, updates),
    };
  }

  replace(live: Live, isBad: boolean): Write {
    const element = String(isBad ? 'nobody' : (this.#liveElement(live) ?? this.element()));
    const sets = this.sets();
    return {
      run: (store, options) => store.replace(element, sets, options),
      effect: (target) =>
        target.has(element) ? giveSets(target, element, sets) : 'UNKNOWN_ELEMENT',
    };
  }

  removeSet(_live: Live, isBad: boolean): Write {
    const set = String(isBad ? this.set() : this.#random.pick(SETS));
    return {
      run: (store, options) => store.removeSet(set, options),
      effect(target) {
        const members = [...target].filter(([, sets]) => sets.includes(set));
        if (members.length === 0) return 'UNKNOWN_SET';
        if (members.some(([, sets]) => sets.length === 1)) return 'UNCOVERABLE';
        for (const [element, sets] of members)
          target.set(element, sets.toSpliced(sets.indexOf(set), 1));
        return members.length * 2;
      },
    };
  }

  sync(live: Live): Write {
    const wanted = new Map(live);
    applyAll(wanted, this.#updates(live, false));
    return this.#syncTo(wanted);
  }

  /** A dense instance, where a search is likely to find a smaller cover. */
  tangle(): Write {
    const sets = () => distinct(range(3).map(() => this.#random.pick(SETS)));
    return this.#syncTo(new Map(ELEMENTS.slice(20).map((element) => [String(element), sets()])));
  }

  /** Three columns cover it, and a tolerant sync keeps them when two rows come that would do. */
  trap(): Write[] {
    const cells = [8, 4, 2].flatMap((size) => range(size).map((n) => [size, n]));
    const instance = (sets: number): Live =>
      new Map(
        cells.map(([size, n]) => [
          `${size}.${n}`,
          [`column ${size}`, `row ${n % 2}`].slice(0, sets),
        ]),
      );
    return [this.#syncTo(instance(1)), this.#syncTo(instance(2), { tolerance: 1 })];
  }

  #syncTo(wanted: Live, extra = {}): Write {
    return {
      run: (store, options) => store.sync(wanted, { ...options, ...extra }),
      mayAdopt: true,
      effect(target) {
        let events = 0;
        for (const element of target.keys()) {
          if (!wanted.has(element)) events += Number(target.delete(element));
        }
        for (const [element, sets] of wanted) {
          if (target.has(element)) events += giveSets(target, element, sets);
          else events += applyAll(target, [{ op: 'insert', element, sets }]);
        }
        return events;
      },
    };
  }

  #liveElement(live: Live): string | undefined {
    const matched = this.matched.filter((element) => live.has(element));
    const prefersMatched = matched.length > 0 && this.#random.chance(0.6);
    return this.#random.pick(prefersMatched ? matched : [...live.keys()].toSorted());
  }

  #update(live: Live): any {
    const element = this.element();
    if (live.has(String(element))) return { op: 'delete', element: this.#liveElement(live) };
    const forecast = this.#offline && this.#random.chance(0.8);
    const deleteAt = forecast ? this.#random.below(100) / 4 : undefined;
    return { op: 'insert', element, sets: this.sets(), deleteAt };
  }

  #badUpdate(live: Live): any {
    return this.#random.pick([
      { op: 'delete', element: 'nobody' },
      { op: 'insert', element: 'nobody', sets: [] },
      { op: 'insert', element: this.#liveElement(live) ?? 'e0', sets: ['s'] },
    ]);
  }

  #updates(live: Live, isBad: boolean) {
    const planned = new Map(live);
    const length = this.#random.between(isBad ? 1 : 0, 16);
    const badAt = isBad ? this.#random.below(length) : -1;
    return range(length).map((at) => {
      const update = at === badAt ? this.#badUpdate(planned) : this.#update(planned);
      applyAll(planned, [update]);
      return update;
    });
  }
}
