import { expect, it } from 'vitest';
import { NONE, SetHeap } from '../../src/search/covers/set-heap.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';

it('gives the least key, then the least tie-breaker, while sets come, change and go', () => {
  const random = seeded('heap');
  const heap = new SetHeap(20);
  const inside = new Map<number, { set: number; key: number; tie: number }>();
  for (const tie of range(3000)) {
    const [set, key] = [random.below(tie < 200 ? 2 : 20), random.below(6)];
    if (!inside.has(set)) {
      heap.push(set, key, tie);
      inside.set(set, { set, key, tie });
    } else if (random.chance(0.5)) {
      heap.update(set, key);
      inside.get(set)!.key = key;
    } else {
      heap.delete(set);
      inside.delete(set);
    }
    const order = [...inside.values()].sort((a, b) => a.key - b.key || a.tie - b.tie);
    const [first = NONE, second = NONE] = order.map((entry) => entry.set);
    expect([heap.first(), heap.first(first)]).toEqual([first, second]);
  }
});
