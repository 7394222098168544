import { type Contents, SetFlag } from '../../model/contents.js';
import { CostTotal, DEFAULT_COST, type Rule, type Rules } from '../../model/cost.js';
import type { CoverState, Stats } from '../../model/reader.js';
import { quote } from '../../model/text.js';
import { unhandled } from '../../model/unhandled.js';
import { damaged } from '../record/damage.js';
import {
  type Effects,
  type EventOf,
  type LoggedEvent,
  RULE_AFTER,
  type RuleOp,
} from '../record/events.js';
import { LedgerTables, noContents, numbersWhere } from './ledger-tables.js';

const FLAG_OF: Record<Rule, SetFlag> = { pinned: SetFlag.Pinned, banned: SetFlag.Banned };
const RULE_FLAGS = SetFlag.Pinned | SetFlag.Banned;

/**
 * The state that the recorded changes describe, kept with no engine and none of its code. It
 * answers for points that another engine version wrote, and gives `verify` an independent check.
 */
export class Ledger implements CoverState {
  seq: number;
  #tables: LedgerTables;
  readonly #offline: boolean;
  /** How many elements have each frequency. It has no trailing zeros. */
  readonly #frequencies: number[] = [0];
  #coverSize = 0;
  #matchingSize = 0;
  #matchedSets = 0;
  #uncovered = 0;
  readonly #total = new CostTotal();
  /** The value of `#total`, which is slow to work out. */
  #cost: number | undefined;

  /** It takes `contents` over, as the state after `seq` events. */
  constructor(offline: boolean, seq = 0, contents = noContents()) {
    this.seq = seq;
    this.#offline = offline;
    const tables = (this.#tables = new LedgerTables(contents, offline));
    for (let element = 0; element < tables.liveElements; element++) {
      this.#count(element, 1);
      if (tables.matched[element]) this.#countMatch(element, 1);
    }
    for (const set of this.#setsWith(SetFlag.InCover)) this.#countCover(set, 1);
  }

  apply(event: LoggedEvent): void {
    this.seq++;
    switch (event.op) {
      case 'insert':
        return this.#insert(event);
      case 'delete':
        return this.#delete(event);
      case 'cost':
        return this.#setCost(event);
      case 'pin':
      case 'ban':
      case 'release':
        return this.#setRule(event);
      case 'adopt':
      case 'rebuild':
        return this.#follow(event.effects);
      default:
        return unhandled(event);
    }
  }

  /** Checks that the cover is one and keeps the rules, and that the matching is maximal. */
  audit(): void {
    const tables = this.#tables;
    const elements = tables.elements();
    const isMatched = new Uint8Array(tables.setIds.size);
    for (const element of elements) {
      if (!tables.matched[element]) continue;
      if (this.#isAllBanned(element)) this.#failOn('matches', element);
      if (tables.countFlagged(element, 1, isMatched) > 0) this.#failOn('matches', element);
      for (const set of tables.setsOf(element)) isMatched[set] = 1;
    }
    for (const element of elements) {
      this.#expectCovered(element);
      if (tables.countFlagged(element, 1, isMatched) === 0 && !this.#isAllBanned(element))
        this.#failOn('leaves unmatched', element);
    }
    const ruled = this.#setsWith(RULE_FLAGS | SetFlag.HasCost);
    for (const set of ruled) {
      const flags = tables.flags[set];
      if (flags & (flags & SetFlag.InCover ? SetFlag.Banned : SetFlag.Pinned))
        this.#fail('breaks the rule of', tables.setIds.idOf(set));
    }
    if (ruled.length === 0 && this.#coverSize > this.#matchedSets)
      throw damaged(this.seq, 'the cover passes its bound');
  }

  cover(): string[] {
    return this.#setIds(this.#setsWith(SetFlag.InCover));
  }

  matching(): string[] {
    const { elementIds, matched } = this.#tables;
    return this.#elementIds(numbersWhere(elementIds.size, (element) => matched[element] > 0));
  }

  elements(): string[] {
    return this.#elementIds(this.#tables.elements());
  }

  inCover(id: string): boolean {
    const set = this.#tables.setIds.find(id);
    return set >= 0 && (this.#tables.flags[set] & SetFlag.InCover) !== 0;
  }

  has(id: string): boolean {
    return this.#tables.findElement(id) >= 0;
  }

  setsOf(id: string): string[] {
    const element = this.#tables.findElement(id);
    return element < 0 ? [] : this.#setIds(this.#tables.setsOf(element));
  }

  deleteAtOf(id: string): number | undefined {
    const deleteAt = this.#offline && this.#tables.deleteAt[this.#tables.findElement(id)];
    return deleteAt === false || deleteAt === Infinity ? undefined : deleteAt;
  }

  sets(): string[] {
    const { setIds, degree } = this.#tables;
    return this.#setIds(numbersWhere(setIds.size, (set) => degree[set] > 0));
  }

  elementsOf(id: string): string[] {
    const set = this.#tables.setIds.find(id);
    return set < 0 ? [] : this.#elementIds(this.#tables.elementsOf(set));
  }

  costOf(id: string): number {
    const set = this.#tables.setIds.find(id);
    return set < 0 ? DEFAULT_COST : this.#tables.cost[set];
  }

  costs(): [string, number][] {
    const { setIds, cost } = this.#tables;
    return Array.from(this.#setsWith(SetFlag.HasCost), (set) => [setIds.idOf(set), cost[set]]);
  }

  rules(): Rules {
    return {
      pinned: this.#setIds(this.#setsWith(SetFlag.Pinned)),
      banned: this.#setIds(this.#setsWith(SetFlag.Banned)),
    };
  }

  uncovered(): string[] {
    if (this.#uncovered === 0) return [];
    return this.#elementIds(this.#tables.elements().filter((one) => this.#isAllBanned(one)));
  }

  stats(): Stats {
    return {
      seq: this.seq,
      elements: this.#tables.liveElements,
      sets: this.#tables.usedSets,
      maxFrequency: this.#frequencies.length - 1,
      coverSize: this.#coverSize,
      lowerBound: this.#matchingSize,
      matchedSets: this.#matchedSets,
      cost: (this.#cost ??= this.#total.value),
      uncovered: this.#uncovered,
    };
  }

  inspect(): undefined {
    return undefined;
  }

  contents(): Contents {
    return this.#tables.contents();
  }

  #insert({ element: id, sets, deleteAt, effects }: EventOf<'insert'>): void {
    const element = this.#tables.addElement(id, sets, deleteAt);
    if (element < 0) this.#fail('inserts', id);
    this.#count(element, 1);
    this.#follow(effects);
    this.#expectCovered(element);
  }

  #delete({ element: id, sets, effects }: EventOf<'delete'>): void {
    const tables = this.#tables;
    const element = tables.findElement(id);
    if (element < 0) this.#fail('deletes', id);
    let agrees = sets.length === tables.width[element];
    for (let at = 0; agrees && at < sets.length; at++)
      agrees = tables.setIds.is(tables.members[tables.start[element] + at], sets[at]);
    if (!agrees) this.#fail('lists the sets of', id);
    this.#follow(effects);
    if (tables.matched[element]) this.#fail('matches', id);
    this.#count(element, -1);
    tables.removeElement(element);
    if (tables.isMostlyGarbage) this.#tables = new LedgerTables(tables.contents(), this.#offline);
  }

  #setCost({ set: id, cost, previous, effects }: EventOf<'cost'>): void {
    const tables = this.#tables;
    const set = tables.setNumberOf(id);
    if (tables.cost[set] !== previous) this.#fail('gives the former cost of', id);
    const inCover = tables.flags[set] & SetFlag.InCover;
    if (inCover) this.#countCover(set, -1);
    tables.cost[set] = cost ?? DEFAULT_COST;
    if (cost === null) tables.flags[set] &= ~SetFlag.HasCost;
    else tables.flags[set] |= SetFlag.HasCost;
    if (inCover) this.#countCover(set, 1);
    this.#follow(effects);
  }

  #setRule({ op, set: id, previous, effects }: EventOf<RuleOp>): void {
    const tables = this.#tables;
    const set = tables.setNumberOf(id);
    const [before, after] = [previous, RULE_AFTER[op]].map((rule) => (rule ? FLAG_OF[rule] : 0));
    if ((tables.flags[set] & RULE_FLAGS) !== before) this.#fail('gives the former rule of', id);
    const elements = (before | after) & SetFlag.Banned ? tables.elementsOf(set) : [];
    for (const element of elements) if (this.#isAllBanned(element)) this.#uncovered--;
    tables.flags[set] ^= before ^ after;
    for (const element of elements) if (this.#isAllBanned(element)) this.#uncovered++;
    this.#follow(effects);
  }

  #follow({ added, removed, matched, unmatched }: Effects): void {
    for (let at = 0; at < unmatched.length; at++) this.#moveElement(unmatched[at], -1);
    for (let at = 0; at < matched.length; at++) this.#moveElement(matched[at], 1);
    for (let at = 0; at < removed.length; at++) this.#moveSet(removed[at], -1);
    for (let at = 0; at < added.length; at++) this.#moveSet(added[at], 1);
  }

  #moveElement(id: string, sign: 1 | -1): void {
    const element = this.#tables.findElement(id);
    if (element < 0 || this.#tables.matched[element] > 0 === sign > 0)
      this.#fail(sign > 0 ? 'takes' : 'drops', id);
    this.#tables.matched[element] ^= 1;
    this.#countMatch(element, sign);
  }

  #moveSet(id: string, sign: 1 | -1): void {
    if (this.inCover(id) === sign > 0) this.#fail(sign > 0 ? 'takes' : 'drops', id);
    const set = this.#tables.setNumberOf(id);
    this.#tables.flags[set] ^= SetFlag.InCover;
    this.#countCover(set, sign);
  }

  #count(element: number, sign: 1 | -1): void {
    const frequencies = this.#frequencies;
    const width = this.#tables.width[element];
    while (frequencies.length <= width) frequencies.push(0);
    frequencies[width] += sign;
    while (frequencies.length > 1 && frequencies[frequencies.length - 1] === 0) frequencies.pop();
    if (this.#isAllBanned(element)) this.#uncovered += sign;
  }

  #countMatch(element: number, sign: 1 | -1): void {
    this.#matchingSize += sign;
    this.#matchedSets += sign * this.#tables.width[element];
  }

  #countCover(set: number, sign: 1 | -1): void {
    this.#coverSize += sign;
    this.#total.add(sign * this.#tables.cost[set]);
    this.#cost = undefined;
  }

  #isAllBanned(element: number): boolean {
    return this.#tables.countFlagged(element, SetFlag.Banned) === this.#tables.width[element];
  }

  #expectCovered(element: number): void {
    if (this.#tables.countFlagged(element, SetFlag.InCover) === 0 && !this.#isAllBanned(element))
      this.#failOn('covers', element);
  }

  #setsWith(flag: number): Int32Array {
    const { setIds, flags } = this.#tables;
    return numbersWhere(setIds.size, (set) => (flags[set] & flag) !== 0);
  }

  #setIds(sets: ArrayLike<number>): string[] {
    return Array.from(sets, (set) => this.#tables.setIds.idOf(set));
  }

  #elementIds(elements: ArrayLike<number>): string[] {
    return Array.from(elements, (element) => this.#tables.elementIds.idOf(element));
  }

  #failOn(verb: string, element: number): never {
    this.#fail(verb, this.#tables.elementIds.idOf(element));
  }

  #fail(verb: string, id: string): never {
    throw damaged(this.seq, `the record wrongly ${verb} ${quote(id)}`);
  }
}
