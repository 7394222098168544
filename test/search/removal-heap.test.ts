import { expect, it } from 'vitest';
import { RemovalHeap } from '../../src/search/removal-heap.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';

it('gives the least loss, then the oldest set, while losses change', () => {
  const random = seeded('heap');
  const [loss, movedAt] = [new Float64Array(40), new Float64Array(40)];
  const heap = new RemovalHeap(loss, movedAt);
  const [inside, outside] = [[] as number[], range(40)];
  for (const step of range(2000)) {
    const [changed, newLoss] = [random.below(40), random.below(6)];
    const rose = newLoss > loss[changed];
    loss[changed] = newLoss;
    if (rose) heap.lossRose(changed);
    else heap.lossFell(changed);

    if (random.below(40) < outside.length) {
      const set = random.take(outside);
      movedAt[set] = step;
      inside.push(set);
      heap.push(set);
    } else {
      inside.sort((a, b) => loss[a] - loss[b] || movedAt[a] - movedAt[b]);
      expect(heap.pop()).toBe(inside[0]);
      outside.push(inside.shift()!);
    }
  }
});
