import { DEFAULT_COST, type Rule } from '../../model/cost.js';
import { sameSets } from '../../model/id-lists.js';
import { LargeMap } from '../../model/large-map.js';
import { NetChange } from '../../model/net-change.js';
import { unhandled } from '../../model/unhandled.js';
import { type LoggedEvent, NO_IDS, RULE_AFTER } from './events.js';

/** A value before some events, and after them. */
export interface Shift<Value> {
  from: Value;
  to: Value;
}

/** What became of an element. `formerSets` is empty if it was not live before. */
export interface ElementChange {
  outcome: 'inserted' | 'deleted' | 'changed';
  formerSets: readonly string[];
}

/** Shared, so that a large import costs one entry of a map for each element. */
const INSERTED: ElementChange = { outcome: 'inserted', formerSets: NO_IDS };

/** The net effect of a run of events: all that differs after them, with what it was before. */
export class NetEffect {
  readonly cover = new NetChange();
  readonly elements = new LargeMap<ElementChange>();
  readonly costs = new LargeMap<Shift<number>>();
  readonly rules = new LargeMap<Shift<Rule | null>>();
  readonly #areSame: typeof sameSets;

  /** `areSame` says whether an element that came back with these sets is as it was. */
  constructor(areSame = sameSets) {
    this.#areSame = areSame;
  }

  add(event: LoggedEvent): void {
    this.cover.record(event.effects.added, event.effects.removed);
    switch (event.op) {
      case 'insert': {
        const formerSets = this.elements.get(event.element)?.formerSets;
        if (formerSets === undefined) return this.elements.set(event.element, INSERTED);
        if (this.#areSame(formerSets, event.sets)) return this.elements.delete(event.element);
        return this.elements.set(event.element, { outcome: 'changed', formerSets });
      }
      case 'delete': {
        const formerSets = this.elements.get(event.element)?.formerSets ?? event.sets;
        if (formerSets.length === 0) return this.elements.delete(event.element);
        return this.elements.set(event.element, { outcome: 'deleted', formerSets });
      }
      case 'cost':
        return shift(this.costs, event.set, event.previous, event.cost ?? DEFAULT_COST);
      case 'pin':
      case 'ban':
      case 'release':
        return shift(this.rules, event.set, event.previous, RULE_AFTER[event.op]);
      case 'adopt':
      case 'rebuild':
        return;
      default:
        return unhandled(event);
    }
  }
}

function shift<Value>(shifts: LargeMap<Shift<Value>>, set: string, was: Value, to: Value): void {
  const { from } = shifts.get(set) ?? { from: was };
  if (from === to) shifts.delete(set);
  else shifts.set(set, { from, to });
}
