import { insert, range } from '../support/workloads.js';

export const linesOf = (name: string) => range(4).map((line) => `${name}-line${line}`);
export const blocksOf = (name: string) => range(5).map((block) => `${name}-block${block}`);

/**
 * A grid that its 4 lines cover, and so do its 5 blocks of columns. Greedy takes the blocks, and
 * no small trade leads from those to the lines.
 */
export const trap = (name: string) =>
  [0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 4].flatMap((block, column) =>
    linesOf(name).map((line) => insert(`${line}-${column}`, [blocksOf(name)[block], line])),
  );

/** Adds a trap to a store, and leaves its cover on the blocks. */
export async function fallInto(store, name: string) {
  await Promise.all([
    ...blocksOf(name).map((block) => store.pin(block)),
    store.apply(trap(name)),
    ...blocksOf(name).map((block) => store.release(block)),
  ]);
  return store.stats().seq as number;
}
