import { MAX_SETS_PER_ELEMENT } from '../model/limits.js';
import { counted, grouped, quote } from '../model/text.js';
import type { CheckedUpdate } from '../model/update.js';
import type { Cursor } from './cursor.js';
import { HeldElements } from './held-elements.js';
import { MAX_HELD_ELEMENTS, MAX_HELD_MEMBERSHIPS } from './limits.js';

const BATCH_UPDATES = 4096;
const BATCH_CHARACTERS = 1 << 20;

/** Updates from one file, with the line of each. */
export interface Batch {
  name: string;
  updates: CheckedUpdate[];
  lines: number[];
}

interface CollectorSettings {
  /** With several files, a later one may add sets to a row of an earlier one. */
  mergesRows?: boolean;
  skipsUncovered?: boolean;
  /** Whether an element is wanted at all. */
  filter?: (cursor: Cursor, element: string) => boolean;
}

/** Takes what parsers find, and gives it out as batches of updates. */
export class Collector {
  readonly mergesRows: boolean;
  /** Elements that were passed over, as no set holds them. */
  readonly skipped = new Set<string>();
  readonly #skipsUncovered: boolean;
  readonly #filter: CollectorSettings['filter'];
  #held = new HeldElements();
  #batches: Batch[] = [];
  #charactersInLastBatch = 0;

  constructor({ mergesRows = false, skipsUncovered = false, filter }: CollectorSettings) {
    this.mergesRows = mergesRows;
    this.#skipsUncovered = skipsUncovered;
    this.#filter = filter;
  }

  /** An update whose ids have been checked. */
  update(cursor: Cursor, update: CheckedUpdate): void {
    if (this.#filter?.(cursor, update.element) === false) return;
    // An element that was passed over was never inserted, so there is nothing to delete.
    if (this.skipped.size > 0 && this.skipped.has(update.element)) {
      if (update.op === 'delete') return;
      this.skipped.delete(update.element);
    }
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

  insert(cursor: Cursor, element: string, sets: string[], deleteAt?: number): void {
    if (sets.length === 0) return this.uncovered(cursor, element);
    checkFrequency(cursor, element, sets.length);
    this.update(
      cursor,
      deleteAt === undefined
        ? { op: 'insert', element, sets }
        : { op: 'insert', element, sets, deleteAt },
    );
  }

  /** An element that is named with no set. */
  uncovered(cursor: Cursor, element: string): void {
    if (this.#filter?.(cursor, element) === false) return;
    if (!this.#skipsUncovered) {
      throw cursor.error(
        `element ${quote(element)} is in no set, so nothing could cover it. To pass over such elements, pass --skip-uncovered.`,
      );
    }
    checkHeld(cursor, this.skipped.add(element).size);
  }

  /** An element with all the sets that this file gives it. */
  row(cursor: Cursor, element: string, sets: string[]): void {
    if (!this.mergesRows || sets.length === 0) return this.insert(cursor, element, sets);
    checkFrequency(cursor, element, sets.length);
    for (const set of sets) this.pair(cursor, element, set);
  }

  /** One set of an element. The element is held back until `release`. */
  pair(cursor: Cursor, element: string, set: string): void {
    this.#held.add(cursor, element, set);
    checkHeld(cursor, this.#held.size);
    if (this.#held.memberships > MAX_HELD_MEMBERSHIPS)
      throw tooMuchHeld(cursor, `${grouped(MAX_HELD_MEMBERSHIPS)} pairs of an element and a set`);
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
    this.#held = new HeldElements();
    for (const { element, sets, cursor, line } of held.drain()) {
      cursor.line = line;
      yield this.insert(cursor, element, sets);
    }
  }
}

export function distinct(ids: readonly string[]): string[] {
  return ids.length === 1 ? [ids[0]] : [...new Set(ids)];
}

export function checkFrequency(cursor: Cursor, element: string, sets: number): void {
  if (sets > MAX_SETS_PER_ELEMENT) {
    const reason = `element ${quote(element)} names ${counted(sets, 'set')}; the limit is ${grouped(MAX_SETS_PER_ELEMENT)}.`;
    throw cursor.error(reason, 'LIMIT_EXCEEDED');
  }
}

export function checkHeld(cursor: Cursor, elements: number): void {
  if (elements > MAX_HELD_ELEMENTS)
    throw tooMuchHeld(cursor, counted(MAX_HELD_ELEMENTS, 'element'));
}

function tooMuchHeld(cursor: Cursor, limit: string): Error {
  const reason = `this format is read whole, which is limited to ${limit}. Use a format that streams, such as jsonl.`;
  return cursor.error(reason, 'LIMIT_EXCEEDED');
}
