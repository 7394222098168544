import seedrandom from 'seedrandom';

export type Random = ReturnType<typeof seeded>;

/** A small seeded source of choices for workloads and tests. */
export function seeded(seed: string | number) {
  const next = seedrandom.alea(`${seed}.`);
  const below = (bound: number) => Math.floor(next() * bound);
  return {
    next,
    below,
    between: (low: number, high: number) => low + below(high - low + 1),
    chance: (probability: number) => next() < probability,
    pick: <T>(items: readonly T[]) => items[below(items.length)],
    /** Removes a random item from `items` and returns it. */
    take<T>(items: T[]) {
      const index = below(items.length);
      const item = items[index];
      items[index] = items.at(-1)!;
      items.pop();
      return item;
    },
  };
}
