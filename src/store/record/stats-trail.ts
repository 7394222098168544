import type { Stats } from '../../model/reader.js';
import { type Corrections, isUpdate, type LoggedEvent } from './events.js';

// Gives `stats()` at any point with no engine. Most figures can be predicted from each event, so the
// log records only corrections. The prediction is part of format 2, and must never change.

/** Updates `stats` with what an event implies. The caller then applies its corrections. */
export function predictStats(stats: Stats, event: LoggedEvent): void {
  const { added, removed, matched, unmatched } = event.effects;
  stats.seq++;
  stats.coverSize += added.length - removed.length;
  stats.cost += added.length - removed.length;
  stats.lowerBound += matched.length - unmatched.length;
  if (!isUpdate(event)) return;
  stats.elements += event.op === 'insert' ? 1 : -1;
  if (event.op === 'insert') stats.maxFrequency = Math.max(stats.maxFrequency, event.sets.length);
  // A guess, which is right if all the elements have equally many sets. The log corrects it.
  stats.matchedSets += (matched.length - unmatched.length) * event.sets.length;
}

export function correctionsOf(predicted: Stats, actual: Stats): Corrections | undefined {
  let found: Corrections | undefined;
  if (actual.sets !== predicted.sets) (found ??= {}).sets = actual.sets;
  if (actual.maxFrequency !== predicted.maxFrequency)
    (found ??= {}).maxFrequency = actual.maxFrequency;
  if (actual.matchedSets !== predicted.matchedSets) (found ??= {}).matchedSets = actual.matchedSets;
  if (actual.cost !== predicted.cost) (found ??= {}).cost = actual.cost;
  if (actual.uncovered !== predicted.uncovered) (found ??= {}).uncovered = actual.uncovered;
  return found;
}
