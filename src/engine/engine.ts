import type { SavedEngine } from '../model/contents.js';
import type { Rule } from '../model/cost.js';
import type { CaseCounts, CoverState, EngineReport, Stats } from '../model/reader.js';
import { duplicateElement, notOffline, servesMatching, unknownElement } from '../model/refusals.js';
import type { Settings } from '../model/settings.js';
import type { CoverShift } from '../model/update.js';
import { CompactCover } from './cover/compact-cover.js';
import { isUncoverable } from './cover/terms.js';
import { CubicRepair } from './matching/cubic.js';
import { Graph } from './memory/graph.js';
import { Incidence } from './matching/incidence.js';
import { loadGraph, saveGraph } from './memory/saving.js';
import { Matching, type Repair } from './matching/matching.js';
import type { MatchingContext } from './matching/context.js';
import { QuadraticRepair } from './matching/quadratic.js';
import { frozenListsOf, levelsOf } from './queries.js';
import { EngineReads } from './reads.js';
import { isWorthRepacking, repack } from './memory/repack.js';
import { type GeneratorState, Sampler } from './matching/sampler.js';
import { MatchedSets, type ServedCover } from './cover/served-cover.js';

/** Raise this with any change to the engine's choices, its step counts or its memory layout. */
export const ENGINE_VERSION = 3;

/** The state that is not in the graph. */
interface Meta {
  seq: number;
  matchingSteps: number;
  draws: number;
  generator: GeneratorState | null;
  cases: CaseCounts;
}

/**
 * The matching and the served cover, behind string ids that the caller has checked. Its state is a
 * function of its settings and the calls that succeeded: a refused call and a read change nothing.
 */
export class Engine extends EngineReads implements CoverState {
  seq: number;
  /** Whether to list what each event does to the matching, as it does for the cover. */
  reportsMatching = true;
  /** While this is set, an insert ends no match. It is for taking over another engine's matching. */
  keepsMatches = false;
  readonly settings: Settings;
  readonly parts: MatchingContext;
  readonly served: ServedCover;
  readonly #graph: Graph;
  readonly #matching: Matching;
  readonly #repair: Repair;

  /** `saved` is the result of `save`. It is copied, and left as it is. */
  constructor(settings: Settings, saved?: SavedEngine) {
    const meta = saved && (JSON.parse(new TextDecoder().decode(saved.own[0])) as Meta);
    const graph = new Graph(settings.seed);
    super(graph);
    if (settings.offline) graph.elements.enableFloats();
    if (saved) loadGraph(graph, { ...saved, own: saved.own.slice(1) });
    const incidence = new Incidence(graph);
    const matching = new Matching(graph, incidence);
    const forecasts = settings.offline ? graph.elements : undefined;
    const sampler = new Sampler(settings.seed, meta?.generator ?? null, forecasts);
    this.settings = settings;
    this.parts = { graph, incidence, matching, sampler, cases: meta?.cases ?? noCases() };
    this.#repair = new (settings.algorithm === 'cubic' ? CubicRepair : QuadraticRepair)(this.parts);
    this.served =
      settings.cover === 'compact'
        ? new CompactCover(graph, matching, {
            place: (element) => this.#place(element),
            withdraw: (element) => this.#withdraw(element),
          })
        : new MatchedSets(graph, matching);
    this.#graph = graph;
    this.#matching = matching;
    this.seq = meta?.seq ?? 0;
    matching.steps = meta?.matchingSteps ?? 0;
    sampler.draws = meta?.draws ?? 0;
  }

  /** Returns the number of distinct sets. */
  insert(id: string, sets: readonly string[], deleteAt?: number): number {
    const graph = this.#graph;
    const { offline } = this.settings;
    if (deleteAt !== undefined && !offline) throw notOffline(id);
    if (graph.elements.find(id) !== 0) throw duplicateElement(id);
    const element = graph.addElement(sets);
    if (offline) {
      // Adding 0 turns -0 into 0, as the log's JSON will.
      graph.elements.deleteAt[graph.elements.indexOf(element)] = (deleteAt ?? Infinity) + 0;
    }
    if (!isUncoverable(graph, element)) this.#place(element);
    this.served.inserted(element);
    this.#closeEvent();
    return graph.widthOf(element);
  }

  delete(id: string): void {
    this.#delete(this.#find(id));
  }

  /** Deletes an element and returns its sets. */
  take(id: string): string[] {
    const element = this.#find(id);
    const sets = this.#graph.setIdsOf(element);
    this.#delete(element);
    return sets;
  }

  /** One event. `null` gives back the default. */
  setCost(id: string, cost: number | null): void {
    this.#setTerms(id, (cover, set) => cover.setCost(set, cost));
  }

  /** One event. A rule takes the place of any earlier one. */
  setRule(id: string, rule: Rule | null): void {
    this.#setTerms(id, (cover, set) => cover.setRule(set, rule));
  }

  /**
   * One event, which serves exactly `cover`. Returns false, and changes nothing, unless that is a
   * cover that keeps the rules and the upper bound.
   */
  adopt(cover: readonly string[]): boolean {
    if (!this.#shift(this.shiftTo(cover))) return false;
    this.#closeEvent();
    return true;
  }

  /** Changes the cover as part of the last event. If it cannot, it changes nothing and says false. */
  amend(shift: CoverShift): boolean {
    if (shift.added.length + shift.removed.length === 0) return true;
    if (!this.#shift(shift)) return false;
    this.served.journal.closeAmendment();
    return true;
  }

  /** The sets that the last event added to the cover, sorted. The list is never changed later. */
  get added(): readonly string[] {
    return this.served.journal.joined;
  }

  get removed(): readonly string[] {
    return this.served.journal.left;
  }

  /** The elements that the last event matched, sorted. Empty unless `reportsMatching` is set. */
  get matched(): readonly string[] {
    return this.#matching.journal.joined;
  }

  get unmatched(): readonly string[] {
    return this.#matching.journal.left;
  }

  /** The cover's cost. */
  get cost(): number {
    return this.served.cost;
  }

  stats(): Stats {
    const { totals, elements, occupiedSets, frequencies } = this.#graph;
    return {
      seq: this.seq,
      elements: elements.size,
      sets: occupiedSets,
      maxFrequency: frequencies.max,
      coverSize: totals.coverSize,
      lowerBound: totals.matchedElements,
      matchedSets: totals.matchedSets,
      cost: this.cost,
      uncovered: totals.uncovered,
    };
  }

  inspect(): EngineReport {
    return {
      levels: levelsOf(this.#graph.totals),
      frozenLists: frozenListsOf(this.#graph.totals),
      matchingSteps: this.#matching.steps,
      coverSteps: this.#graph.totals.coverSteps,
      costedSets: this.#graph.totals.costedSets,
      queuedSets: this.#graph.totals.queuedSets,
      memberships: this.#graph.memberships,
      randomDraws: this.parts.sampler.draws,
      cases: { ...this.parts.cases },
    };
  }

  /** About how many bytes `save` would give. */
  get sizeInBytes(): number {
    return this.#graph.liveBytes;
  }

  /** A copy of the whole state. */
  save(): SavedEngine {
    const meta: Meta = {
      seq: this.seq,
      matchingSteps: this.#matching.steps,
      draws: this.parts.sampler.draws,
      generator: this.parts.sampler.state(),
      cases: this.parts.cases,
    };
    const { contents, own } = saveGraph(this.#graph);
    return { contents, own: [new TextEncoder().encode(JSON.stringify(meta)), ...own] };
  }

  #find(id: string): number {
    const element = this.#graph.elements.find(id);
    if (element === 0) throw unknownElement(id);
    return element;
  }

  #delete(element: number): void {
    const graph = this.#graph;
    graph.removeElement(element);
    if (!isUncoverable(graph, element)) this.#withdraw(element);
    this.served.deleted(element);
    this.#closeEvent();
    graph.dropEmptiedSets();
    if (isWorthRepacking(graph)) repack(graph);
  }

  #place(element: number): void {
    this.#matching.insert(element, this.keepsMatches ? undefined : this.#repair);
  }

  /** Takes an element out of the matching, since it was deleted or all its sets are banned. */
  #withdraw(element: number): void {
    if (this.#matching.keepsFrozen(element)) this.parts.sampler.distrustForecasts();
    this.#matching.remove(element, this.#repair);
  }

  #setTerms(id: string, write: (cover: CompactCover, set: number) => void): void {
    if (!(this.served instanceof CompactCover)) throw servesMatching();
    const graph = this.#graph;
    const set = graph.findOrAddSet(id);
    write(this.served, set);
    this.#closeEvent();
    graph.dropSetIfUnused(set);
    if (isWorthRepacking(graph)) repack(graph);
  }

  // The sets go in order of age, so that the order in which they were named steers nothing.
  #shift(shift: CoverShift): boolean {
    if (!(this.served instanceof CompactCover))
      return shift.added.length + shift.removed.length === 0;
    const { sets } = this.#graph;
    const [added, removed] = [shift.added, shift.removed].map(
      (ids) => new Set(ids.map((id) => sets.find(id)).sort((one, other) => one - other)),
    );
    if (added.has(0) || removed.has(0) || !this.served.allows(added, removed)) return false;
    this.served.shift(added, removed);
    return true;
  }

  #closeEvent(): void {
    this.served.journal.close(true);
    this.#matching.journal.close(this.reportsMatching);
    this.#matching.holdRank();
    this.seq++;
  }
}

function noCases(): CaseCounts {
  return {
    deterministicSettle: 0,
    randomSettleA: 0,
    randomSettleB: 0,
    case1: 0,
    case2: 0,
    case3a: 0,
    case3b: 0,
    case4: 0,
    refusals: 0,
  };
}
