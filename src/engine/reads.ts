import { DEFAULT_COST, type Rule, type Rules } from '../model/cost.js';
import { unknownElement } from '../model/refusals.js';
import type { CoverShift } from '../model/update.js';
import { Greedy } from './cover/greedy.js';
import { isPlain, ruleOf } from './cover/terms.js';
import type { Graph } from './memory/graph.js';
import { MAX_BYTES_PER_UNIT } from './memory/ids.js';
import { Role, Ruling } from './memory/layout.js';
import { Stack } from './memory/lists.js';
import { costedSets } from './memory/saving.js';
import { coverSets, type Extract, extractInstance, matchedElements } from './queries.js';

/** The engine's look-ups by id. None changes its state. Lists are in no promised order. */
export class EngineReads {
  readonly #graph: Graph;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  cover(): string[] {
    return this.#setIds(coverSets(this.#graph));
  }

  matching(): string[] {
    return this.#elementIds(matchedElements(this.#graph));
  }

  elements(): string[] {
    return this.#elementIds(this.#graph.elements.rows());
  }

  sets(): string[] {
    const { sets } = this.#graph;
    return this.#setIds(sets.rows((set) => sets.degree[set] > 0));
  }

  uncovered(): string[] {
    const { elements, totals } = this.#graph;
    if (totals.uncovered === 0) return [];
    const { covers, holder } = elements;
    return this.#elementIds(elements.rows((one) => covers[one] === 0 && holder[one] === 0));
  }

  has(id: string): boolean {
    return this.#graph.elements.find(id) !== 0;
  }

  inCover(id: string): boolean {
    const set = this.#graph.sets.find(id);
    return set !== 0 && this.#graph.sets.role[set] !== Role.Out;
  }

  setsOf(id: string): string[] {
    const element = this.#graph.elements.find(id);
    return element === 0 ? [] : this.#graph.setIdsOf(element);
  }

  elementsOf(id: string): string[] {
    const set = this.#graph.sets.find(id);
    const members = new Stack();
    if (set !== 0) this.#graph.members.gather(set, members);
    return this.#elementIds(members.toArray());
  }

  /** How many live elements a set holds. */
  sizeOf(id: string): number {
    const set = this.#graph.sets.find(id);
    return set === 0 ? 0 : this.#graph.sets.degree[set];
  }

  /** The forecast that a live element was inserted with, if any. */
  deleteAtOf(id: string): number | undefined {
    const { elements } = this.#graph;
    if (!elements.hasFloats) return undefined;
    const element = elements.find(id);
    if (element === 0) throw unknownElement(id);
    const deleteAt = elements.deleteAt[elements.indexOf(element)];
    return deleteAt === Infinity ? undefined : deleteAt;
  }

  costOf(id: string): number {
    return this.givenCostOf(id) ?? DEFAULT_COST;
  }

  /** The cost that a set was given, even if that is 1. */
  givenCostOf(id: string): number | null {
    const { sets } = this.#graph;
    const set = sets.find(id);
    return set === 0 || sets.hasCost[set] === 0 ? null : sets.cost(set);
  }

  costs(): [string, number][] {
    const { sets } = this.#graph;
    return costedSets(this.#graph).map((set) => [sets.idOf(set), sets.cost(set)]);
  }

  ruleOf(id: string): Rule | null {
    const set = this.#graph.sets.find(id);
    return set === 0 ? null : ruleOf(this.#graph.sets, set);
  }

  rules(): Rules {
    const { sets, totals } = this.#graph;
    const ruled = (rule: Ruling): string[] =>
      totals.ruledSets === 0 ? [] : this.#setIds(sets.rows((set) => sets.rule[set] === rule));
    return { pinned: ruled(Ruling.Pinned), banned: ruled(Ruling.Banned) };
  }

  /** The most sets that the cover may have. Only with no costs or rules is there a limit. */
  get sizeLimit(): number {
    return isPlain(this.#graph) ? this.#graph.totals.matchedSets : Infinity;
  }

  /** The sum of the live elements' frequencies. */
  get memberships(): number {
    return this.#graph.memberships;
  }

  /** A greedy cover that keeps the rules. It takes time linear in the memberships. */
  greedyCover(): string[] {
    const { rule } = this.#graph.sets;
    const [served, greedy] = [coverSets(this.#graph), new Greedy(this.#graph)];
    greedy.takeElementsOf(served.filter((set) => rule[set] === Ruling.None));
    return this.#setIds([
      ...served.filter((set) => rule[set] === Ruling.Pinned),
      ...greedy.cover(),
    ]);
  }

  /** Throws unless such an element would fit, so that a caller can ask before it deletes the old one. */
  expectRoomFor(id: string, sets: readonly string[]): void {
    const graph = this.#graph;
    graph.refuseIfFull(graph.elements.rowBytes + id.length * MAX_BYTES_PER_UNIT, sets);
  }

  /** The change that would make the cover exactly `cover`. */
  shiftTo(cover: readonly string[]): CoverShift {
    const wanted = new Set(cover);
    return {
      added: cover.filter((set) => !this.inCover(set)),
      removed: this.cover().filter((set) => !wanted.has(set)),
    };
  }

  /** A copy of the live instance, with its costs, rules and cover. Later events leave it alone. */
  extract(): Extract {
    return extractInstance(this.#graph);
  }

  #setIds(rows: readonly number[]): string[] {
    return rows.map((row) => this.#graph.sets.idOf(row));
  }

  #elementIds(rows: readonly number[]): string[] {
    return rows.map((row) => this.#graph.elements.idOf(row));
  }
}
