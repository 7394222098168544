import type { Engine } from '../../engine/engine.js';
import { type SavedEngine, SetFlag } from '../../model/contents.js';
import { LedgerTables, noContents } from '../state/ledger-tables.js';

/** An engine's state, with its contents gathered through its public calls. */
export function saveEngine(engine: Engine): SavedEngine {
  const tables = new LedgerTables(noContents(), engine.settings.offline);
  const flag = (id: string, bit: SetFlag): number => {
    const set = tables.setNumberOf(id);
    tables.flags[set] |= bit;
    return set;
  };
  for (const id of engine.elements())
    tables.addElement(id, engine.setsOf(id), engine.deleteAtOf(id));
  for (const id of engine.matching()) tables.matched[tables.findElement(id)] = 1;
  for (const id of engine.cover()) flag(id, SetFlag.InCover);
  for (const id of engine.rules().pinned) flag(id, SetFlag.Pinned);
  for (const id of engine.rules().banned) flag(id, SetFlag.Banned);
  for (const [id, cost] of engine.costs()) {
    const set = flag(id, SetFlag.HasCost);
    tables.cost[set] = cost;
  }
  return { contents: tables.contents(), own: engine.save().map((part) => part.slice()) };
}
