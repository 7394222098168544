import { atIndex } from '../model/errors.js';
import { duplicateElement, notOffline, unknownElement } from '../model/refusals.js';
import type { CheckedUpdate } from '../model/update.js';
import type { Engine } from './engine.js';

/** Refuses a batch that the engine would refuse part-way through, since the engine cannot undo. */
export function preflight(
  engine: Engine,
  updates: readonly CheckedUpdate[],
): readonly CheckedUpdate[] {
  const { elements } = engine.parts.graph;
  // A hash table of each element's latest update so far, as its index plus 1.
  const latest = new Int32Array(4 << (31 - Math.clz32(updates.length | 1)));
  const mask = latest.length - 1;
  for (let index = 0; index < updates.length; index++) {
    const update = updates[index];
    const { element } = update;
    let isLive = elements.find(element) !== 0;
    let slot = elements.key.hash & mask;
    for (; latest[slot] !== 0; slot = (slot + 1) & mask) {
      const earlier = updates[latest[slot] - 1];
      if (earlier.element !== element) continue;
      isLive = earlier.op === 'insert';
      break;
    }
    latest[slot] = index + 1;

    if (update.op === 'delete') {
      if (!isLive) throw atIndex(unknownElement(element), index);
    } else if (update.deleteAt !== undefined && !engine.settings.offline) {
      throw atIndex(notOffline(element), index);
    } else if (isLive) {
      throw atIndex(duplicateElement(element), index);
    }
  }
  return updates;
}
