import type { Engine } from '../../engine/engine.js';
import { sameIds } from '../../model/id-lists.js';
import { NetChange } from '../../model/net-change.js';
import type { CoverShift } from '../../model/update.js';
import { hasCode } from '../../model/errors.js';
import { unhandled } from '../../model/unhandled.js';
import { damaged } from '../record/damage.js';
import {
  type Effects,
  type LoggedEvent,
  NO_EFFECTS,
  RULE_AFTER,
  type Step,
} from '../record/events.js';

// Runs the engine and records what it did. In replay, checks that it does the same again.

export function recordStep(engine: Engine, step: Step): LoggedEvent {
  switch (step.op) {
    case 'insert': {
      const { element, deleteAt } = step;
      const distinct = engine.insert(element, step.sets, deleteAt);
      const sets = distinct === step.sets.length ? step.sets : [...new Set(step.sets)];
      return { op: 'insert', element, sets, deleteAt, effects: effectsOf(engine) };
    }
    case 'delete': {
      const sets = engine.take(step.element);
      return { op: 'delete', element: step.element, sets, effects: effectsOf(engine) };
    }
    case 'cost': {
      const { set, cost } = step;
      const previous = engine.costOf(set);
      engine.setCost(set, cost);
      return { op: 'cost', set, cost, previous, effects: effectsOf(engine) };
    }
    case 'pin':
    case 'ban':
    case 'release': {
      const { op, set } = step;
      const previous = engine.ruleOf(set);
      engine.setRule(set, RULE_AFTER[op]);
      return { op, set, previous, effects: effectsOf(engine) };
    }
    default:
      return unhandled(step);
  }
}

export function recordAdoption(engine: Engine, shift: CoverShift): LoggedEvent {
  if (!engine.adopt(coverAfter(engine, shift))) throw new Error(NOT_A_COVER);
  return { op: 'adopt', effects: effectsOf(engine) };
}

/** Changes the cover as part of `last`, the engine's last event, and gives that event anew. */
export function recordAmendment(engine: Engine, last: LoggedEvent, shift: CoverShift): LoggedEvent {
  // Sorted, as replay will give it.
  const sorted = { added: shift.added.toSorted(), removed: shift.removed.toSorted() };
  if (!engine.amend(sorted)) throw new Error(NOT_A_COVER);
  return { ...last, effects: { ...effectsOf(engine), amended: true } };
}

const NOT_A_COVER = 'A write chose a cover that the engine cannot serve.';

function effectsOf({ added, removed, matched, unmatched }: Engine): Effects {
  if (added.length + removed.length + matched.length + unmatched.length === 0) return NO_EFFECTS;
  return { added, removed, matched, unmatched, amended: false, stats: undefined };
}

/** Applies a logged event, and throws unless the engine does just what the log says it did. */
export function replayEvent(engine: Engine, event: LoggedEvent): void {
  const seq = engine.seq + 1;
  const { effects } = event;
  let agrees: boolean;
  try {
    agrees = rerun(engine, event) && (!effects.amended || amendTo(engine, effects));
  } catch (error) {
    if (error instanceof RangeError || hasCode(error, 'LIMIT_EXCEEDED')) throw error;
    throw damaged(seq, 'its event cannot be applied', error);
  }
  agrees &&=
    sameIds(engine.added, effects.added) &&
    sameIds(engine.removed, effects.removed) &&
    sameIds(engine.matched, effects.matched) &&
    sameIds(engine.unmatched, effects.unmatched);
  if (!agrees) throw damaged(seq, 'replay does not make the changes that were recorded');
}

function rerun(engine: Engine, event: LoggedEvent): boolean {
  switch (event.op) {
    case 'insert':
      return engine.insert(event.element, event.sets, event.deleteAt) === event.sets.length;
    case 'delete':
      engine.delete(event.element);
      return true;
    case 'cost':
      engine.setCost(event.set, event.cost);
      return true;
    case 'pin':
    case 'ban':
    case 'release':
      engine.setRule(event.set, RULE_AFTER[event.op]);
      return true;
    case 'adopt':
      return engine.adopt(coverAfter(engine, event.effects));
    case 'rebuild':
      // A rebuild starts a new engine, so it is never replayed on a running one.
      return false;
    default:
      return unhandled(event);
  }
}

/** Takes the cover from where the engine's last event left it to where the record says it went. */
function amendTo(engine: Engine, recorded: Effects): boolean {
  const rest = new NetChange();
  rest.record(engine.removed, engine.added);
  rest.record(recorded.added, recorded.removed);
  return engine.amend(rest.result());
}

function coverAfter(engine: Engine, { added, removed }: CoverShift): string[] {
  const change = new NetChange();
  change.record(added, removed);
  return change.applyTo(engine.cover());
}
