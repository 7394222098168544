import { DEFAULT_COST, type Rules } from '../../model/cost.js';
import { sameIds } from '../../model/id-lists.js';
import { LargeMap } from '../../model/large-map.js';
import { NetChange } from '../../model/net-change.js';
import type { CoverState, EngineReport, Stats } from '../../model/reader.js';
import type { LoggedEvent } from '../record/events.js';
import type { Status } from '../record/head-status.js';
import { NetEffect } from '../record/net-effect.js';

/**
 * The committed state, seen through an engine that has run ahead of the log. The engine must run
 * first, since the log records what it did; this undoes those events for anyone who reads meanwhile.
 * It does no work unless someone does.
 */
export class CommittedView implements CoverState {
  /** The events that the engine has applied and the log has not committed. */
  readonly #events: LoggedEvent[] = [];
  /** The committed costs of the sets whose cost those events change. Null if a set had none. */
  #formerCosts: LargeMap<number | null> | undefined;
  readonly #ahead: CoverState;
  readonly #status: Status;
  #undone: { effect: NetEffect; matching: NetChange } | undefined;

  constructor(ahead: CoverState, committed: Status) {
    this.#ahead = ahead;
    this.#status = committed;
  }

  hide(event: LoggedEvent): void {
    this.#events.push(event);
  }

  /** Call it before a cost changes: the event does not tell a former cost of 1 from none. */
  keepCost(set: string, cost: number | null): void {
    this.#formerCosts ??= new LargeMap();
    if (this.#formerCosts.get(set) === undefined) this.#formerCosts.set(set, cost);
  }

  cover(): string[] {
    return this.#uncommitted.effect.cover.undoFrom(this.#ahead.cover());
  }

  matching(): string[] {
    return this.#uncommitted.matching.undoFrom(this.#ahead.matching());
  }

  elements(): string[] {
    return this.#elementsWhere(this.#ahead.elements(), () => true);
  }

  inCover(set: string): boolean {
    return this.#uncommitted.effect.cover.wasIn(set) ?? this.#ahead.inCover(set);
  }

  has(element: string): boolean {
    const change = this.#uncommitted.effect.elements.get(element);
    return change === undefined ? this.#ahead.has(element) : change.outcome !== 'inserted';
  }

  setsOf(element: string): string[] {
    const change = this.#uncommitted.effect.elements.get(element);
    return change?.formerSets.slice() ?? this.#ahead.setsOf(element);
  }

  sets(): string[] {
    const { elements } = this.#uncommitted.effect;
    const [former, suspects] = [new Set<string>(), new Set<string>()];
    for (const [element, { formerSets }] of elements) {
      for (const set of formerSets) former.add(set);
      for (const set of this.#ahead.setsOf(element)) suspects.add(set);
    }
    const isOld = (set: string): boolean =>
      !suspects.has(set) || this.#ahead.elementsOf(set).some((element) => !elements.get(element));
    return [...former, ...this.#ahead.sets().filter((set) => !former.has(set) && isOld(set))];
  }

  elementsOf(set: string): string[] {
    return this.#elementsWhere(this.#ahead.elementsOf(set), (sets) => sets.includes(set));
  }

  costOf(set: string): number {
    const former = this.#formerCosts?.get(set);
    return former === undefined ? this.#ahead.costOf(set) : (former ?? DEFAULT_COST);
  }

  costs(): [string, number][] {
    const former = this.#formerCosts;
    const committed = this.#ahead.costs().filter(([set]) => former?.get(set) === undefined);
    for (const [set, cost] of former ?? []) if (cost !== null) committed.push([set, cost]);
    return committed;
  }

  rules(): Rules {
    const { rules } = this.#uncommitted.effect;
    const isUnchanged = (set: string): boolean => rules.get(set) === undefined;
    const { pinned, banned } = this.#ahead.rules();
    const committed = { pinned: pinned.filter(isUnchanged), banned: banned.filter(isUnchanged) };
    for (const [set, { from }] of rules) if (from !== null) committed[from].push(set);
    return committed;
  }

  uncovered(): string[] {
    const banned = new Set(this.rules().banned);
    const suspects = new Set([...banned].flatMap((set) => this.elementsOf(set)));
    return [...suspects].filter((element) => this.setsOf(element).every((set) => banned.has(set)));
  }

  stats(): Stats {
    return { ...this.#status.stats };
  }

  inspect(): EngineReport | undefined {
    return structuredClone(this.#status.engine);
  }

  /** The committed elements whose sets pass `test`, given those that pass it now. */
  #elementsWhere(now: string[], test: (sets: readonly string[]) => boolean): string[] {
    const { elements } = this.#uncommitted.effect;
    const committed = now.filter((element) => elements.get(element) === undefined);
    for (const [element, { outcome, formerSets }] of elements) {
      if (outcome !== 'inserted' && test(formerSets)) committed.push(element);
    }
    return committed;
  }

  get #uncommitted(): { effect: NetEffect; matching: NetChange } {
    // `setsOf` gives sets in order, so another order counts as a change.
    const undone = (this.#undone ??= { effect: new NetEffect(sameIds), matching: new NetChange() });
    for (const event of this.#events.splice(0)) {
      undone.effect.add(event);
      undone.matching.record(event.effects.matched, event.effects.unmatched);
    }
    return undone;
  }
}
