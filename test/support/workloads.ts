import { seeded } from './random.js';

export const insert = (element: string, sets: string[]) => ({
  op: 'insert' as const,
  element,
  sets,
});
export const remove = (element: string) => ({ op: 'delete' as const, element });
export type TestUpdate = ReturnType<typeof insert> | ReturnType<typeof remove>;

/** A set-up, then rounds that can go on for ever. Rounds must be asked for in order, from 0. */
export interface Workload {
  setup: TestUpdate[];
  round(index: number): TestUpdate[];
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);
const family = (name: string, size: number) => range(size).map((index) => `${name}${index}`);

/** Inserts an element of `sets`, padded to f with sets that no other element uses. */
export const padded = (element: string, sets: string[], f: number) =>
  insert(element, [...sets, ...family(`${element}/`, f - sets.length)]);

/** The set-up and the first `rounds` rounds, as one list. */
export const unroll = (workload: Workload, rounds: number) => [
  ...workload.setup,
  ...range(rounds).flatMap((index) => workload.round(index)),
];

const toggle = (...inserts: ReturnType<typeof insert>[]) =>
  inserts.flatMap((update) => [remove(update.element), update]);

/** Two matched elements come and go under d elements that meet both. */
export function hubs(d: number, f = 3): Workload {
  const [a, b] = [insert('a', ['u']), insert('b', ['v'])];
  return {
    setup: [a, b, ...range(d).map((index) => padded(`e${index}`, ['u', 'v'], f))],
    round: () => toggle(a, b),
  };
}

/** `hubs`, beside 80 unrelated elements of 80 sets each. */
export function bystanders(d: number): Workload {
  const workload = hubs(d);
  const unrelated = range(80).map((n) => padded(`wide${n}`, [], 80));
  return { ...workload, setup: [...unrelated, ...workload.setup] };
}

/** Offline. Of d elements in one set, the two that are forecast to go last keep being replaced. */
export function replacing(d: number): Workload {
  const spokes = range(d).map((n) => ({ ...padded(`e${n}`, ['u'], 3), deleteAt: n }));
  return {
    setup: [insert('a', ['u']), ...spokes, remove('a')],
    round: () => toggle(spokes[d - 1], spokes[d - 2]),
  };
}

/** A queue of d elements in one set: the oldest leaves as a new one comes. */
export function fifo(d: number, f = 3): Workload {
  const arrival = (index: number) => padded(`e${index}`, ['u'], f);
  return {
    setup: range(d).map(arrival),
    round: (index) => [remove(`e${index}`), arrival(d + index)],
  };
}

/** Two elements of f sets come and go under f² elements that meet both. */
export function wide(f: number): Workload {
  const [a, b] = [insert('a', family('h', f)), insert('b', family('g', f))];
  const crossing = range(f * f).map((n) =>
    padded(`e${n}`, [`h${n % f}`, `g${Math.floor(n / f)}`], f),
  );
  return { setup: [a, b, ...crossing], round: () => toggle(a, b) };
}

/** Elements with one set from each of k families, under an element that moves between families. */
export function rotate(f: number, k = 8, crossings = f * f): Workload {
  const random = seeded('rotate');
  const crossing = range(crossings).map((n) =>
    padded(
      `e${n}`,
      range(k).map((which) => `f${which}.${random.below(f)}`),
      f,
    ),
  );
  let current = 0;
  return {
    setup: [insert('r0', family('f0.', f)), ...crossing],
    round(index) {
      current = (current + random.between(1, k - 1)) % k;
      return [insert(`r${index + 1}`, family(`f${current}.`, f)), remove(`r${index}`)];
    },
  };
}

/**
 * As `rotate` with f families, but the families cut the f² elements into the same rows and columns.
 * An element meets only 2f others, and no hint says which family is matched now.
 */
export function grid(f: number): Workload {
  const random = seeded('grid');
  const cover = (name: string, family: number) =>
    insert(
      name,
      range(f).map((line) => `f${family}.${line}`),
    );
  const cells = range(f * f).map((n) =>
    insert(
      `e${n}`,
      range(f).map((family) => `f${family}.${family % 2 ? n % f : Math.floor(n / f)}`),
    ),
  );
  let current = 0;
  return {
    setup: [cover('r0', current), ...cells],
    round(index) {
      current = (current + random.between(1, f - 1)) % f;
      return [cover(`r${index + 1}`, current), remove(`r${index}`)];
    },
  };
}

/** Two hubs pass d elements to and fro. Their matches are made while r is 2, and end while it is 8. */
export function swing(d: number): Workload {
  const spokes = (hub: string) => range(64).map((n) => insert(`${hub}${n}`, [hub]));
  const build = (hub: string) => [insert('first', [hub]), ...spokes(hub), remove('first')];
  const undo = (inserts: TestUpdate[]) => inserts.map(({ element }) => remove(element));
  const wides = range(8).map((n) => padded(`wide${n}`, [], 8));
  return {
    setup: [...build('u'), ...build('v'), ...range(d).map((n) => insert(`e${n}`, ['u', 'v']))],
    round: () =>
      ['u', 'v'].flatMap((hub) => [...wides, ...undo(spokes(hub)), ...undo(wides), ...build(hub)]),
  };
}

/** Enough for a fair mean. A match of `fifo` lasts about d rounds, and a round of `swing` is long. */
export function roundsFor(workload: unknown, d: number): number {
  if (workload === fifo) return 10 * d;
  return workload === swing ? d / 50 : d;
}

/** A set of d elements, all covered already, is needed and then not needed. */
export function pinned(d: number): Workload {
  return {
    setup: range(d).flatMap((n) => [insert(`own${n}`, [`p${n}`]), insert(`e${n}`, ['h', `p${n}`])]),
    round: () => [insert('pin', ['h']), remove('pin')],
  };
}

/**
 * Random inserts and deletes around `live` elements. `skew` above 1 makes low-numbered sets
 * popular, and `oldestFirst` is the share of deletes that take the oldest element, which is often
 * a matched one. Deleted ids come back.
 */
export function randomHistory(
  seed: string | number,
  { length = 500, live = 60, sets = 20, f = 3, skew = 2, oldestFirst = 0.5 } = {},
) {
  const random = seeded(seed);
  const [present, retired]: string[][] = [[], []];
  return range(length).map((step): TestUpdate => {
    if (present.length > 0 && random.chance(present.length < live ? 0.15 : 0.6)) {
      const index = random.chance(oldestFirst) ? 0 : random.below(present.length);
      const [element] = present.splice(index, 1);
      retired.push(element);
      return remove(element);
    }
    const element = retired.length > 0 && random.chance(0.2) ? random.take(retired) : `e${step}`;
    present.push(element);
    const width = random.chance(0.8) ? f : random.between(1, f);
    return insert(
      element,
      range(width).map(() => `s${Math.floor(sets * random.next() ** skew)}`),
    );
  });
}

/**
 * A history that knows the engine: it fills to `live`, then mostly deletes matched elements, which
 * reaches the high levels far sooner than chance would. `matchingNow` is asked before each update.
 */
export function* hostileHistory(seed, matchingNow: () => string[], { length, ...shape }) {
  const random = seeded(seed);
  const arrivals = randomHistory(seed, { ...shape, length: length + shape.live, live: Infinity })
    .filter((update) => update.op === 'insert')
    .map((update, index) => insert(`e${index}`, update.sets));
  const live: string[] = [];
  for (let step = 0; step < shape.live + length; step++) {
    if (live.length < shape.live && arrivals.length > 0) {
      const arrival = arrivals.pop()!;
      live.push(arrival.element);
      yield arrival;
    } else {
      const victim = random.pick(random.chance(0.7) ? matchingNow().toSorted() : live);
      live.splice(live.indexOf(victim), 1);
      yield remove(victim);
    }
  }
}
