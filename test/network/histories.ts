import { seeded } from '../support/random.js';
import { insert, range, remove, type TestUpdate } from '../support/workloads.js';

export const family = (name: string, size: number) => range(size).map((index) => `${name}${index}`);

/** `count` elements named `name0`, `name1`, …, of which the nth is in `sets(n)`. */
export const many = (name: string, count: number, sets: (n: number) => string[]) =>
  range(count).map((n) => insert(`${name}${n}`, sets(n)));

/**
 * Weak elements spread so evenly under `a` that no set can rise alone, and then `a` is deleted.
 * Besides its set of `a`, element n is in `shared(n)`.
 */
export function spread(f: number, shared: (n: number) => string[], name = 'e'): TestUpdate[] {
  return [
    insert('a', family('h', f)),
    ...many(name, 16 * f, (n) => [`h${n % f}`, ...shared(n)]),
    remove('a'),
  ];
}

/**
 * Bursts of elements that share a few sets, between deletions of matched elements. It sees the
 * matching, so it brings high levels down, which a blind history almost never does.
 */
export function* siege(seed: string, matching: () => string[], { f, length, burst }) {
  const random = seeded(seed);
  const families = range(4).map((which) => family(`f${which}.`, f));
  const live: string[] = [];
  let count = 0;
  const arrive = (sets: string[]) => {
    live.push(`e${count++}`);
    return insert(live.at(-1)!, sets);
  };
  const leave = (element: string) => remove(live.splice(live.indexOf(element), 1)[0]);

  for (let step = 0; step < length; step++) {
    if (live.length > 0 && random.chance(0.6)) {
      yield leave(random.pick(random.chance(0.8) ? matching() : live));
      continue;
    }
    yield arrive(random.pick(families));
    if (live.length > 4 * burst || random.chance(0.6)) continue;
    const reach = range(random.between(1, Math.min(f, 4))).map(() =>
      random.chance(0.6) ? random.pick(families) : [random.pick(random.pick(families))],
    );
    for (const _ of range(Math.ceil(burst * random.next() ** 2))) {
      yield arrive([...reach.map(random.pick), `p${random.below(burst)}`].slice(0, f));
    }
  }
}
