import { expect, test } from 'vitest';
import { fromPlanes, toPlanes } from '../../src/store/snapshots/planes.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';

test.each([4, 8])('numbers of %i bytes are sorted into planes, and back', (stride) => {
  const random = seeded('planes');
  for (const count of range(14)) {
    const block = Uint8Array.from(range(1 + count * stride), () => random.below(256)).subarray(1);
    const planes = toPlanes(block, stride);
    expect([...planes]).toEqual(
      range(stride).flatMap((plane) => range(count).map((at) => block[at * stride + plane])),
    );
    const back = new Uint8Array(block.length);
    fromPlanes(planes, stride, back);
    expect([...back]).toEqual([...block]);
  }
});
