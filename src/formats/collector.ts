import { MAX_SETS_PER_ELEMENT } from '../model/limits.js';
import { counted, grouped, quote } from '../model/text.js';
import type { CheckedUpdate } from '../model/update.js';
import type { Cursor } from './cursor.js';
import { MAX_HELD_ELEMENTS } from './limits.js';

const BATCH_UPDATES = 4096;
const BATCH_CHARACTERS = 1 << 20;

/** Updates from one file, with the line of each. */
export interface Batch {
  name: string;
  updates: CheckedUpdate[];
  lines: number[];
}

/** An element that more sets may yet join, and where it was first named. */
interface HeldElement {
  sets: string[];
  cursor: Cursor;
  line: number;
}

/** Takes what parsers find, and gives it out as batches of updates. */
export class Collector {
  readonly mergesRows: boolean;
  #held = new Map<string, HeldElement>();
  #batches: Batch[] = [];
  #charactersInLastBatch = 0;

  /** With several files, a later one may add sets to a row of an earlier one. */
  constructor(mergesRows: boolean) {
    this.mergesRows = mergesRows;
  }

  /** An update whose ids have been checked. */
  update(cursor: Cursor, update: CheckedUpdate): void {
    let batch = this.#batches.at(-1);
    if (
      batch?.name !== cursor.name ||
      batch.updates.length === BATCH_UPDATES ||
      this.#charactersInLastBatch >= BATCH_CHARACTERS
    ) {
      batch = { name: cursor.name, updates: [], lines: [] };
      this.#batches.push(batch);
      this.#charactersInLastBatch = 0;
    }
    batch.updates.push(update);
    batch.lines.push(cursor.line);
    this.#charactersInLastBatch += update.element.length;
    if (update.op === 'insert')
      for (const set of update.sets) this.#charactersInLastBatch += set.length;
  }

  insert(cursor: Cursor, element: string, sets: string[]): void {
    checkFrequency(cursor, element, sets.length);
    this.update(cursor, { op: 'insert', element, sets });
  }

  /** An element with all the sets that this file gives it. */
  row(cursor: Cursor, element: string, sets: string[]): void {
    checkFrequency(cursor, element, sets.length);
    if (this.mergesRows) for (const set of sets) this.pair(cursor, element, set);
    else this.update(cursor, { op: 'insert', element, sets });
  }

  /** One set of an element. The element is held back until `release`. */
  pair(cursor: Cursor, element: string, set: string): void {
    const held = this.#held.get(element);
    if (held === undefined) {
      checkHeld(cursor, this.#held.size + 1);
      this.#held.set(element, { sets: [set], cursor, line: cursor.line });
    } else if (held.sets.at(-1) !== set && held.sets.push(set) > 2 * MAX_SETS_PER_ELEMENT) {
      held.sets = distinct(held.sets);
      checkFrequency(cursor, element, held.sets.length);
    }
  }

  /** Gives out the batches so far. */
  take(): Batch[] {
    return this.#batches.splice(0);
  }

  /** Gives out the updates so far that come from above a line. */
  takeAbove(line: number): Batch[] {
    return this.take().flatMap(({ name, updates, lines }) => {
      const kept = lines.findLastIndex((at) => at < line) + 1;
      return kept === 0
        ? []
        : { name, updates: updates.slice(0, kept), lines: lines.slice(0, kept) };
    });
  }

  /** Runs steps that each add an update, giving out batches as they fill. */
  *takeDuring(steps: Iterable<void>): Generator<Batch> {
    for (const _ of steps) if (this.#batches.length > 1) yield this.#batches.shift()!;
    yield* this.take();
  }

  /** Inserts the held elements, one per step, in order of first mention. */
  *release(): Generator<void> {
    const held = this.#held;
    this.#held = new Map();
    for (const [element, { sets, cursor, line }] of held) {
      cursor.line = line;
      yield this.insert(cursor, element, distinct(sets));
    }
  }
}

export function distinct(ids: readonly string[]): string[] {
  return ids.length === 1 ? [ids[0]] : [...new Set(ids)];
}

export function checkFrequency(cursor: Cursor, element: string, sets: number): void {
  if (sets === 0) {
    throw cursor.error(`element ${quote(element)} is in no set, so nothing could cover it.`);
  }
  if (sets > MAX_SETS_PER_ELEMENT) {
    const reason = `element ${quote(element)} names ${counted(sets, 'set')}; the limit is ${grouped(MAX_SETS_PER_ELEMENT)}.`;
    throw cursor.error(reason, 'LIMIT_EXCEEDED');
  }
}

export function checkHeld(cursor: Cursor, elements: number): void {
  if (elements <= MAX_HELD_ELEMENTS) return;
  const reason = `this format is read whole, which is limited to ${counted(MAX_HELD_ELEMENTS, 'element')}. Use a format that streams, such as jsonl.`;
  throw cursor.error(reason, 'LIMIT_EXCEEDED');
}
