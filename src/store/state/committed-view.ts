import type { Rules } from '../../model/cost.js';
import { LargeMap } from '../../model/large-map.js';
import type { CoverState, EngineReport, Stats } from '../../model/reader.js';
import type { StoredEvent } from '../record/events.js';
import { NetChange } from '../../model/net-change.js';
import type { Status } from '../record/head-status.js';

/**
 * The committed state, seen through an engine that has run ahead of the log. The engine must run
 * first, since the log records what it did; this undoes those events for anyone who reads meanwhile.
 * It does no work unless someone does.
 */
export class BeforeCommit implements CoverState {
  /** The events that the engine has applied and the log has not committed. */
  readonly events: StoredEvent[] = [];
  readonly #ahead: CoverState;
  readonly #status: Status;
  #undo: Undo | undefined;

  constructor(ahead: CoverState, committed: Status) {
    this.#ahead = ahead;
    this.#status = committed;
  }

  cover(): string[] {
    return this.#caughtUp().cover.undoFrom(this.#ahead.cover());
  }

  matching(): string[] {
    return this.#caughtUp().matching.undoFrom(this.#ahead.matching());
  }

  elements(): string[] {
    const { formerSets } = this.#caughtUp();
    const elements = this.#ahead.elements().filter((element) => !formerSets.get(element));
    for (const [element, sets] of formerSets) if (sets.length > 0) elements.push(element);
    return elements;
  }

  inCover(set: string): boolean {
    const entered = this.#caughtUp().cover.entered.get(set);
    return entered === undefined ? this.#ahead.inCover(set) : !entered;
  }

  has(element: string): boolean {
    const sets = this.#caughtUp().formerSets.get(element);
    return sets === undefined ? this.#ahead.has(element) : sets.length > 0;
  }

  setsOf(element: string): string[] {
    return this.#caughtUp().formerSets.get(element)?.slice() ?? this.#ahead.setsOf(element);
  }

  sets(): string[] {
    return [...new Set(this.elements().flatMap((element) => this.setsOf(element)))];
  }

  elementsOf(set: string): string[] {
    const { formerSets } = this.#caughtUp();
    const members = this.#ahead.elementsOf(set).filter((element) => !formerSets.get(element));
    for (const [element, sets] of formerSets) if (sets.includes(set)) members.push(element);
    return members;
  }

  costOf(set: string): number {
    return this.#ahead.costOf(set);
  }

  costs(): [string, number][] {
    return this.#ahead.costs();
  }

  rules(): Rules {
    return this.#ahead.rules();
  }

  uncovered(): string[] {
    return this.#ahead.uncovered();
  }

  stats(): Stats {
    return { ...this.#status.stats };
  }

  inspect(): EngineReport | undefined {
    return structuredClone(this.#status.engine);
  }

  #caughtUp(): Undo {
    const undo = (this.#undo ??= new Undo());
    for (const event of this.events.splice(0)) undo.add(event);
    return undo;
  }
}

class Undo {
  readonly cover = new NetChange();
  readonly matching = new NetChange();
  /** For each element touched, the sets that it had before: none if it was not live. */
  readonly formerSets = new LargeMap<readonly string[]>();

  add([op, element, sets, effects]: StoredEvent): void {
    this.cover.record(effects?.added, effects?.removed);
    this.matching.record(effects?.matched, effects?.unmatched);
    if (element === null || this.formerSets.get(element) !== undefined) return;
    this.formerSets.set(element, op === 'delete' ? sets : []);
  }
}
