import type { Engine } from '../../engine/engine.js';
import { hasCode } from '../../model/errors.js';
import type { CheckedUpdate } from '../../model/update.js';
import type { Context } from '../context.js';
import { damaged } from '../record/damage.js';
import type { Effects, StoredEvent } from '../record/events.js';
import { sameIds } from '../../model/id-lists.js';
import type { Ledger } from '../state/ledger.js';
import { NetChange } from '../../model/net-change.js';

// Running the engine and writing down what it did; and running it again against what was written.

export function recordUpdate(engine: Engine, update: CheckedUpdate): StoredEvent {
  const { op, element } = update;
  let sets: readonly string[];
  let effects: Effects | undefined;
  if (op === 'insert') {
    const distinct = engine.insert(element, update.sets, update.deleteAt);
    sets = distinct === update.sets.length ? update.sets : [...new Set(update.sets)];
    if (update.deleteAt !== undefined) effects = { deleteAt: update.deleteAt };
  } else {
    sets = engine.take(element);
  }
  effects = withChanges(engine, effects);
  return effects === undefined ? [op, element, sets] : [op, element, sets, effects];
}

export function recordAdoption(engine: Engine, cover: readonly string[]): StoredEvent {
  if (!engine.adopt(cover)) throw new Error('The cover to adopt does not cover every element.');
  return ['adopt', null, null, withChanges(engine, undefined) ?? {}];
}

function withChanges(engine: Engine, known: Effects | undefined): Effects | undefined {
  const { added, removed, matched, unmatched } = engine;
  let effects = known;
  if (added.length > 0) (effects ??= {}).added = added;
  if (removed.length > 0) (effects ??= {}).removed = removed;
  if (matched.length > 0) (effects ??= {}).matched = matched;
  if (unmatched.length > 0) (effects ??= {}).unmatched = unmatched;
  return effects;
}

/** Applies a logged event, and throws unless the engine does just what the log says it did. */
export function replayEvent(engine: Engine, [op, element, sets, effects]: StoredEvent): void {
  const seq = engine.seq + 1;
  let agrees = true;
  try {
    if (op === 'insert') agrees = engine.insert(element, sets, effects?.deleteAt) === sets.length;
    else if (op === 'delete') engine.delete(element);
    else agrees = op === 'adopt' && engine.adopt(coverAfter(engine, effects));
  } catch (error) {
    if (error instanceof RangeError || hasCode(error, 'LIMIT_EXCEEDED')) throw error;
    throw damaged(seq, 'its event cannot be applied', error);
  }
  const { added, removed, matched, unmatched } = engine;
  agrees &&=
    sameIds(added, effects?.added) &&
    sameIds(removed, effects?.removed) &&
    sameIds(matched, effects?.matched) &&
    sameIds(unmatched, effects?.unmatched);
  if (!agrees) throw damaged(seq, 'replay does not make the changes that were recorded');
}

function coverAfter(engine: Engine, effects: Effects | undefined): string[] {
  const change = new NetChange();
  change.record(effects?.added, effects?.removed);
  return change.applyTo(engine.cover());
}

/**
 * Carries out a rebuild event: makes this release's engine from the recorded state just before it.
 * The matched elements go in first and so are matched again, which lets the cover stay as it is.
 */
export function rebuild(context: Context, ledger: Ledger): Engine {
  const engine = context.engine.create(context.settings);
  const matched = new Set(ledger.matching());
  const oldestFirst = [...ledger.entries].sort(
    ([, one], [, other]) => one.insertedAt - other.insertedAt,
  );
  for (const isMatched of [true, false]) {
    for (const [element, { sets, deleteAt, insertedAt }] of oldestFirst) {
      if (matched.has(element) !== isMatched) continue;
      engine.seq = insertedAt - 1;
      engine.insert(element, sets, deleteAt);
    }
  }
  engine.seq = ledger.seq;
  const keepsMatching = sameIds(engine.matching().sort(), [...matched].sort());
  if (keepsMatching && engine.adopt(ledger.cover())) return engine;
  throw damaged(ledger.seq, 'the recorded cover and matching do not fit the recorded elements');
}
