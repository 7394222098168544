import type { Engine } from '../../engine/engine.js';
import { sameIds } from '../../model/id-lists.js';
import type { Context } from '../context.js';
import { damaged } from '../record/damage.js';
import type { LoggedEvent } from '../record/events.js';
import type { Ledger } from './ledger.js';

/**
 * Makes this release's engine from the recorded state, with the same cover and matching. The result
 * depends on that state alone, and not on the snapshot that the ledger started from, so ids are
 * taken in sorted order. The matched elements go in first, and so are matched again.
 */
export function rebuild(context: Context, ledger: Ledger): Engine {
  const engine = context.engine.create(context.settings);
  const matching = ledger.matching().sort();
  const { pinned, banned } = ledger.rules();
  const costs = ledger.costs().sort(([one], [other]) => (one < other ? -1 : 1));
  for (const [set, cost] of costs) engine.setCost(set, cost);
  for (const set of pinned.sort()) engine.setRule(set, 'pinned');
  for (const set of banned.sort()) engine.setRule(set, 'banned');
  engine.keepsMatches = true;
  for (const elements of [matching, ledger.elements().sort()]) {
    for (const element of elements) {
      if (engine.has(element)) continue;
      engine.insert(element, ledger.setsOf(element), ledger.deleteAtOf(element));
    }
  }
  engine.keepsMatches = false;
  // Adopting the cover is the rebuild event itself.
  engine.seq = ledger.seq;
  if (sameIds(engine.matching().sort(), matching) && engine.adopt(ledger.cover().sort()))
    return engine;
  throw damaged(ledger.seq, 'the recorded cover and matching do not fit the recorded elements');
}

/** Replays the first event that our engine version wrote after another's. */
export function takeOver(context: Context, ledger: Ledger, event: LoggedEvent | undefined): Engine {
  if (event?.op === 'rebuild') return rebuild(context, ledger);
  throw damaged(ledger.seq + 1, 'the engine version changes with no rebuild');
}
