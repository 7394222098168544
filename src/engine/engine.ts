import type { Rule, Rules } from '../model/cost.js';
import type { CaseCounts, CoverState, EngineReport, Stats } from '../model/reader.js';
import { duplicateElement, notOffline, servesMatching, unknownElement } from '../model/refusals.js';
import type { Settings } from '../model/settings.js';
import { type SavedTerms, Terms } from './cover/terms.js';
import { CompactCover } from './cover/compact-cover.js';
import { CubicRepair } from './matching/cubic.js';
import { Graph } from './memory/graph.js';
import { Incidence } from './matching/incidence.js';
import { Role } from './memory/layout.js';
import { Stack } from './memory/lists.js';
import { loadGraph, saveGraph } from './memory/saving.js';
import type { Table } from './memory/table.js';
import { Matching, type Repair } from './matching/matching.js';
import type { MatchingContext } from './matching/context.js';
import { QuadraticRepair } from './matching/quadratic.js';
import {
  coverSets,
  type Extract,
  extractInstance,
  frozenListsOf,
  levelsOf,
  matchedElements,
} from './queries.js';
import { isWorthRepacking, repack } from './memory/repack.js';
import { type GeneratorState, OfflineSampler, RandomSampler } from './matching/sampler.js';
import { MatchedSets, type ServedCover } from './cover/served-cover.js';

/** Raise this with any change to the engine's choices, its step counts or its memory layout. */
export const ENGINE_VERSION = 2;

/** Sets that enter and leave the cover. */
export interface CoverShift {
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

/** The state that is not in the graph. */
interface Meta {
  seq: number;
  matchingSteps: number;
  coverSteps: number;
  credit: number;
  draws: number;
  generator: GeneratorState | null;
  cases: CaseCounts;
  terms?: SavedTerms;
}

/**
 * The matching and the served cover, behind string ids that the caller has checked. Its state is a
 * function of its settings and the calls that succeeded: a refused call and a read change nothing.
 */
export class Engine implements CoverState {
  seq = 0;
  /** Whether to spell out what each update does to the matching, as it does for the cover. */
  reportsMatching = true;
  readonly settings: Settings;
  readonly parts: MatchingContext;
  readonly served: ServedCover;
  readonly #graph: Graph;
  readonly #matching: Matching;
  readonly #repair: Repair;
  readonly #terms: Terms;
  #shift: CoverShift | undefined;

  /** `saved` is the result of `save`, and is taken over without a copy. */
  constructor(settings: Settings, saved?: readonly Uint8Array[]) {
    const meta = saved && (JSON.parse(new TextDecoder().decode(saved[0])) as Meta);
    const graph = new Graph(settings.seed);
    if (settings.offline) {
      graph.elements.enable('deleteAt');
      graph.elements.enable('insertedAt');
    }
    const incidence = new Incidence(graph);
    const matching = new Matching(graph, incidence);
    const sampler = settings.offline
      ? new OfflineSampler(graph.elements)
      : new RandomSampler(settings.seed, meta?.generator ?? null);
    this.settings = settings;
    this.parts = { graph, incidence, matching, sampler, cases: meta?.cases ?? noCases() };
    this.served =
      settings.cover === 'compact'
        ? new CompactCover(graph, matching)
        : new MatchedSets(graph, matching);
    this.#graph = graph;
    this.#matching = matching;
    this.#repair = new (settings.algorithm === 'cubic' ? CubicRepair : QuadraticRepair)(this.parts);
    this.#terms = new Terms(this, meta?.terms);
    if (saved && meta) this.#load(meta, saved.slice(1));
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
      graph.elements.deleteAt[element] = (deleteAt ?? Infinity) + 0;
      graph.elements.insertedAt[element] = this.seq;
    }
    this.#matching.place(element);
    this.served.inserted(element);
    this.#closeEvent();
    const width = graph.widthOf(element);
    if (this.#terms.cover) this.#followTerms([id], []);
    return width;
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

  /**
   * Serves exactly `cover`. Returns false, and changes nothing, unless that is a cover that keeps
   * the rules and the upper bound.
   */
  adopt(cover: readonly string[]): boolean {
    const shift = shiftBetween(new Set(this.cover()), new Set(cover));
    if (!this.#allows(shift)) return false;
    this.#closeEvent();
    return this.amend(shift);
  }

  /** Changes the cover as part of the last event. If it cannot, it changes nothing and says false. */
  amend(shift: CoverShift): boolean {
    if (shift.added.length + shift.removed.length === 0) return true;
    if (!this.#allows(shift)) return false;
    const before = new Set(this.cover());
    const after = new Set(before);
    for (const set of this.added) before.delete(set);
    for (const set of this.removed) before.add(set);
    for (const set of shift.added) after.add(set);
    for (const set of shift.removed) after.delete(set);
    if (this.#terms.cover) this.#terms.cover = after;
    else this.#serve([...after]);
    this.#shift = shiftBetween(before, after);
    return true;
  }

  /** One event. `null` gives back the default. */
  setCost(set: string, cost: number | null): void {
    if (this.settings.cover === 'matching') throw servesMatching();
    if (cost === null) this.#terms.costs.delete(set);
    else this.#terms.costs.set(set, cost);
    this.#closeEvent();
    this.#followTerms([], []);
  }

  /** One event. A rule takes the place of any earlier one. */
  setRule(set: string, rule: Rule | null): void {
    if (this.settings.cover === 'matching') throw servesMatching();
    if (rule === null) this.#terms.rules.delete(set);
    else this.#terms.rules.set(set, rule);
    this.#closeEvent();
    this.#followTerms(this.elementsOf(set), this.cover(), set);
  }

  /** The sets that the last event added to the cover, sorted. The list is never changed later. */
  get added(): readonly string[] {
    return this.#shift?.added ?? this.served.journal.joined;
  }

  get removed(): readonly string[] {
    return this.#shift?.removed ?? this.served.journal.left;
  }

  /** The elements that the last event matched, sorted. Empty unless `reportsMatching` is set. */
  get matched(): readonly string[] {
    return this.#matching.journal.joined;
  }

  get unmatched(): readonly string[] {
    return this.#matching.journal.left;
  }

  sets(): string[] {
    const { sets } = this.#graph;
    return idsOf(
      sets,
      sets.rows((set) => sets.degree[set] > 0),
    );
  }

  /** How many live elements a set holds. */
  sizeOf(id: string): number {
    const set = this.#graph.sets.find(id);
    return set === 0 ? 0 : this.#graph.sets.degree[set];
  }

  /** The most sets that the cover may have. Only with no costs or rules is there a limit. */
  get sizeLimit(): number {
    return this.#terms.cover ? Infinity : this.stats().matchedSets;
  }

  costOf(set: string): number {
    return this.#terms.costOf(set);
  }

  /** The cost that a set was given, even if that is 1. */
  givenCostOf(set: string): number | null {
    return this.#terms.costs.get(set) ?? null;
  }

  costs(): [string, number][] {
    return [...this.#terms.costs];
  }

  ruleOf(set: string): Rule | null {
    return this.#terms.rules.get(set) ?? null;
  }

  rules(): Rules {
    const rules: Rules = { pinned: [], banned: [] };
    for (const [set, rule] of this.#terms.rules) rules[rule].push(set);
    return rules;
  }

  uncovered(): string[] {
    const suspects = new Set(this.rules().banned.flatMap((set) => this.elementsOf(set)));
    return [...suspects].filter(this.#terms.isUncoverable);
  }

  /** A copy of the live instance, with its costs, rules and cover. Later events leave it alone. */
  extract(): Extract {
    const plain = extractInstance(this.#graph);
    if (!this.#terms.cover) return plain;
    const { pinned, banned } = this.rules();
    const setIds = [...new Set([...plain.setIds, ...pinned, ...banned])];
    const numbers = new Map(setIds.map((id, at) => [id, at]));
    const numbered = (ids: string[]): number[] => ids.map((id) => numbers.get(id) ?? 0);
    const instance = {
      ...plain.instance,
      setCount: setIds.length,
      costs: Float64Array.from(setIds, this.#terms.costOf),
      pinned: numbered(pinned),
      banned: numbered(banned),
    };
    return { ...plain, instance, setIds, cover: numbered(this.cover().sort()) };
  }

  #followTerms(elements: readonly string[], suspects: readonly string[], ruled?: string): void {
    const terms = this.#terms;
    const before = new Set(this.cover());
    if (terms.rules.size === 0 && terms.costs.size === 0) terms.cover = undefined;
    else {
      terms.cover ??= new Set(before);
      if (ruled !== undefined && this.ruleOf(ruled) === 'pinned') terms.cover.add(ruled);
      if (ruled !== undefined && this.ruleOf(ruled) === 'banned') terms.cover.delete(ruled);
      terms.mend(terms.cover, elements, suspects);
    }
    this.#shift = shiftBetween(before, new Set(this.cover()));
  }

  #allows({ added, removed }: CoverShift): boolean {
    if (this.settings.cover === 'matching') return added.length + removed.length === 0;
    const [entering, leaving] = [new Set(added), new Set(removed)];
    const stays = (set: string): boolean =>
      entering.has(set) || (this.inCover(set) && !leaving.has(set));
    const mayEnter = (set: string): boolean =>
      !this.inCover(set) && this.ruleOf(set) !== 'banned' && this.#graph.sets.find(set) !== 0;
    const mayLeave = (set: string): boolean =>
      this.inCover(set) &&
      this.ruleOf(set) !== 'pinned' &&
      this.elementsOf(set).every((element) => this.setsOf(element).some(stays));
    const { coverSize, matchedSets } = this.stats();
    const fits = coverSize + entering.size - leaving.size <= matchedSets;
    return (fits || !!this.#terms.cover) && added.every(mayEnter) && removed.every(mayLeave);
  }

  #serve(cover: readonly string[]): void {
    const sets = new Set(cover.toSorted().map((id) => this.#graph.sets.find(id)));
    const current = coverSets(this.#graph).sort((one, other) => one - other);
    this.served.adopt(sets, current);
    this.served.journal.close(false);
  }

  cover(): string[] {
    if (this.#terms.cover) return [...this.#terms.cover];
    return idsOf(this.#graph.sets, coverSets(this.#graph));
  }

  matching(): string[] {
    return idsOf(this.#graph.elements, matchedElements(this.#graph));
  }

  elements(): string[] {
    return idsOf(this.#graph.elements, this.#graph.elements.rows());
  }

  inCover(id: string): boolean {
    if (this.#terms.cover) return this.#terms.cover.has(id);
    const set = this.#graph.sets.find(id);
    return set !== 0 && this.#graph.sets.role[set] !== Role.Out;
  }

  has(id: string): boolean {
    return this.#graph.elements.find(id) !== 0;
  }

  setsOf(id: string): string[] {
    const element = this.#graph.elements.find(id);
    return element === 0 ? [] : this.#graph.setIdsOf(element);
  }

  /** The live elements of a set. */
  elementsOf(id: string): string[] {
    const set = this.#graph.sets.find(id);
    const members = new Stack();
    if (set !== 0) this.#graph.members.gather(set, members);
    return idsOf(this.#graph.elements, members.toArray());
  }

  /** The forecast that a live element was inserted with. */
  deleteAtOf(id: string): number | undefined {
    if (!this.settings.offline) return undefined;
    const deleteAt = this.#graph.elements.deleteAt[this.#find(id)];
    return deleteAt === Infinity ? undefined : deleteAt;
  }

  stats(): Stats {
    const { totals, elements, occupiedSets, frequencies } = this.#graph;
    return {
      seq: this.seq,
      elements: elements.size,
      sets: occupiedSets,
      maxFrequency: frequencies.max,
      coverSize: this.#terms.cover?.size ?? totals.coverSize,
      lowerBound: totals.matchedElements,
      matchedSets: totals.matchedSets,
      cost: this.#terms.cover ? this.#terms.total() : totals.coverSize,
      uncovered: this.#terms.cover ? this.uncovered().length : 0,
    };
  }

  inspect(): EngineReport {
    return {
      levels: levelsOf(this.#graph.totals),
      frozenLists: frozenListsOf(this.#graph.totals),
      matchingSteps: this.#matching.steps,
      coverSteps: this.served.steps,
      costedSets: this.#terms.costs.size,
      queuedSets: this.#graph.totals.queuedSets,
      memberships: this.#graph.livePins,
      randomDraws: this.parts.sampler.draws,
      cases: { ...this.parts.cases },
    };
  }

  /** About how many bytes `save` would give. */
  get sizeInBytes(): number {
    return this.#graph.liveBytes;
  }

  /** The whole state. These are views of live memory, valid until the next update. */
  save(): Uint8Array[] {
    const meta: Meta = {
      seq: this.seq,
      matchingSteps: this.#matching.steps,
      coverSteps: this.served.steps,
      credit: this.served.credit,
      draws: this.parts.sampler.draws,
      generator: this.parts.sampler.state(),
      cases: this.parts.cases,
      terms: this.#terms.cover && this.#terms.save(),
    };
    return [new TextEncoder().encode(JSON.stringify(meta)), ...saveGraph(this.#graph)];
  }

  #load(meta: Meta, graph: readonly Uint8Array[]): void {
    loadGraph(this.#graph, graph);
    this.seq = meta.seq;
    this.#matching.steps = meta.matchingSteps;
    this.served.steps = meta.coverSteps;
    this.served.credit = meta.credit;
    this.parts.sampler.draws = meta.draws;
  }

  #find(id: string): number {
    const element = this.#graph.elements.find(id);
    if (element === 0) throw unknownElement(id);
    return element;
  }

  #delete(element: number): void {
    const graph = this.#graph;
    const suspects = this.#terms.cover && graph.setIdsOf(element);
    graph.removeElement(element);
    this.#matching.remove(element, this.#repair);
    this.served.deleted(element);
    this.#closeEvent();
    graph.dropEmptiedSets();
    if (isWorthRepacking(graph)) repack(graph);
    if (suspects) this.#followTerms([], suspects);
  }

  #closeEvent(): void {
    this.served.journal.close(true);
    this.#matching.journal.close(this.reportsMatching);
    this.#matching.holdRank();
    this.#shift = undefined;
    this.seq++;
  }
}

function idsOf(table: Table, rows: readonly number[]): string[] {
  return rows.map((row) => table.idOf(row));
}

function shiftBetween(before: ReadonlySet<string>, after: ReadonlySet<string>): CoverShift {
  return {
    added: [...after].filter((set) => !before.has(set)).sort(),
    removed: [...before].filter((set) => !after.has(set)).sort(),
  };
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
