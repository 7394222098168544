import type { CaseCounts, CoverState, EngineReport, Stats } from '../model/reader.js';
import { duplicateElement, notOffline, unknownElement } from '../model/refusals.js';
import type { Settings } from '../model/settings.js';
import { CompactCover } from './cover/compact-cover.js';
import { CubicRepair } from './matching/cubic.js';
import { Graph } from './memory/graph.js';
import type { HeapMeta } from './memory/heap.js';
import { idOf } from './memory/id-table.js';
import { Incidence } from './matching/incidence.js';
import { Element, Forecast, List, Role, Root, SetField } from './memory/layout.js';
import { Handles } from './memory/lists.js';
import { Matching, type Repair } from './matching/matching.js';
import type { MatchingContext } from './matching/context.js';
import { QuadraticRepair } from './matching/quadratic.js';
import { coverSets, frozenListsOf, levelsOf, matchedElements } from './queries.js';
import { isWorthRepacking, repack } from './memory/repack.js';
import {
  forecastOf,
  type GeneratorState,
  OfflineSampler,
  RandomSampler,
  setForecast,
} from './matching/sampler.js';
import { MatchedSets, type ServedCover } from './cover/served-cover.js';

/** Raise this with any change to the engine's choices, its step counts or its memory layout. */
export const ENGINE_VERSION = 1;

/** The state that is not in the heaps. */
interface Meta {
  seq: number;
  elements: number;
  sets: number;
  heap: HeapMeta;
  upperHeap: HeapMeta;
  matchingSteps: number;
  coverSteps: number;
  credit: number;
  draws: number;
  generator: GeneratorState | null;
  cases: CaseCounts;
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

  /** `saved` is the result of `save`, and is taken over without a copy. */
  constructor(settings: Settings, saved?: readonly Uint8Array[]) {
    const meta = saved && (JSON.parse(new TextDecoder().decode(saved[0])) as Meta);
    const graph = new Graph(settings.seed);
    const incidence = new Incidence(graph);
    const matching = new Matching(graph, incidence);
    const sampler = settings.offline
      ? new OfflineSampler(graph.heap)
      : new RandomSampler(settings.seed, meta?.generator ?? null);
    this.settings = settings;
    this.parts = { graph, incidence, matching, sampler, cases: meta?.cases ?? noCases() };
    this.served =
      settings.cover === 'compact'
        ? new CompactCover(graph, incidence, matching)
        : new MatchedSets(graph.heap, matching);
    this.#graph = graph;
    this.#matching = matching;
    this.#repair = new (settings.algorithm === 'cubic' ? CubicRepair : QuadraticRepair)(this.parts);
    if (saved && meta) this.#load(meta, saved[1], saved[2]);
  }

  /** Returns the number of distinct sets. */
  insert(id: string, sets: readonly string[], deleteAt?: number): number {
    const graph = this.#graph;
    const { offline } = this.settings;
    if (deleteAt !== undefined && !offline) throw notOffline(id);
    if (graph.elements.find(id) !== 0) throw duplicateElement(id);
    const top = graph.heap.top;
    const element = graph.addElement(id, sets, offline ? Forecast.Words : 0);
    const words = graph.heap.words;
    if (offline) {
      setForecast(words, element, Forecast.DeleteAt, deleteAt ?? Infinity);
      setForecast(words, element, Forecast.InsertedAt, this.seq);
    }
    this.#matching.place(element);
    this.served.inserted(element);
    this.#closeEvent();
    const width = words[element + Element.Width];
    if (isWorthRepacking(graph, graph.heap.top > top)) repack(graph);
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
   * Serves exactly `cover`. Returns false, leaving the engine of no further use, unless that is a
   * cover within the upper bound.
   */
  adopt(cover: readonly string[]): boolean {
    const sets = new Set(cover.toSorted().map((id) => this.#graph.sets.find(id)));
    const current = coverSets(this.#graph).sort((one, other) => one - other);
    if (sets.has(0) || !this.served.adopt(sets, current)) return false;
    this.#closeEvent();
    return true;
  }

  cover(): string[] {
    return this.#idsOf(coverSets(this.#graph));
  }

  matching(): string[] {
    return this.#idsOf(matchedElements(this.#graph));
  }

  elements(): string[] {
    return this.#idsOf(this.#graph.elements.blocks());
  }

  inCover(id: string): boolean {
    const set = this.#graph.sets.find(id);
    return set !== 0 && (this.#graph.heap.words[set + SetField.Role] as Role) !== Role.Out;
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
    const members = new Handles();
    if (set !== 0) this.parts.incidence.gatherElements(set, members);
    return this.#idsOf(members.toArray());
  }

  /** The forecast that a live element was inserted with. */
  deleteAtOf(id: string): number | undefined {
    if (!this.settings.offline) return undefined;
    const deleteAt = forecastOf(this.#graph.heap.words, this.#find(id), Forecast.DeleteAt);
    return deleteAt === Infinity ? undefined : deleteAt;
  }

  stats(): Stats {
    const { heap, elements, sets, frequencies } = this.#graph;
    return {
      seq: this.seq,
      elements: elements.size,
      sets: sets.size,
      maxFrequency: frequencies.max,
      coverSize: heap.words[Root.CoverSize],
      lowerBound: heap.words[Root.MatchedElements],
      matchedSets: heap.words[Root.MatchedSets],
    };
  }

  inspect(): EngineReport {
    const words = this.#graph.heap.words;
    return {
      levels: levelsOf(words),
      frozenLists: frozenListsOf(words),
      matchingSteps: this.#matching.steps,
      coverSteps: this.served.steps,
      queuedSets: words[Root.Queue + List.Size],
      randomDraws: this.parts.sampler.draws,
      cases: { ...this.parts.cases },
    };
  }

  /** About how many bytes `save` would give. */
  get sizeInBytes(): number {
    return (this.#graph.heap.top + this.#graph.upperHeap.top) * 4;
  }

  /** The whole state. These are views of live memory, valid until the next update. */
  save(): Uint8Array[] {
    const { heap, upperHeap, elements, sets } = this.#graph;
    const meta: Meta = {
      seq: this.seq,
      elements: elements.size,
      sets: sets.size,
      heap: heap.meta(),
      upperHeap: upperHeap.meta(),
      matchingSteps: this.#matching.steps,
      coverSteps: this.served.steps,
      credit: this.served.credit,
      draws: this.parts.sampler.draws,
      generator: this.parts.sampler.state(),
      cases: this.parts.cases,
    };
    return [new TextEncoder().encode(JSON.stringify(meta)), heap.bytes(), upperHeap.bytes()];
  }

  #load(meta: Meta, heap: Uint8Array, upperHeap: Uint8Array): void {
    const graph = this.#graph;
    graph.heap.load(heap, meta.heap);
    graph.upperHeap.load(upperHeap, meta.upperHeap);
    if (graph.heap.words[Root.ByteOrder] !== 1) throw new Error('it is in another byte order');
    graph.reindex(meta.elements, meta.sets);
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
    graph.retireElement(element);
    this.#matching.remove(element, this.#repair);
    this.served.deleted(element);
    this.#closeEvent();
    graph.freeElement(element);
    if (isWorthRepacking(graph, false)) repack(graph);
  }

  #closeEvent(): void {
    const words = this.#graph.heap.words;
    this.served.journal.close(words, true);
    this.#matching.journal.close(words, this.reportsMatching);
    this.#matching.holdRank();
    this.seq++;
  }

  #idsOf(blocks: ArrayLike<number>): string[] {
    const words = this.#graph.heap.words;
    return Array.from({ length: blocks.length }, (_, at) => idOf(words, blocks[at]));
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
