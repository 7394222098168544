import { MAX_SETS_PER_ELEMENT } from '../model/limits.js';
import { counted, grouped, quote } from '../model/text.js';
import type { CheckedUpdate } from '../model/update.js';
import { Cursor } from './cursor.js';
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

/** Elements, each with all its sets. They may be worked out only as they are asked for. */
export type Entries = Iterable<[element: string, sets: string[]]>;

interface CollectorSettings {
  /** Whether there are several files, so that a later one may add sets to an element. */
  mergesFiles?: boolean;
  skipUncovered?: boolean;
  /** Whether an element is wanted at all. */
  filter?: (cursor: Cursor, element: string) => boolean;
}

/** Takes what parsers find, and gives it out as batches of updates. */
export class Collector {
  /** The file being read. Each update is noted with its line there. */
  cursor = new Cursor('');
  /** Elements that were passed over, as no set holds them. */
  readonly skipped = new Set<string>();
  readonly settings: CollectorSettings;
  #held = new HeldElements();
  #batches: Batch[] = [];
  #charactersInLastBatch = 0;

  constructor(settings: CollectorSettings = {}) {
    this.settings = settings;
  }

  /** An update whose ids have been checked. */
  update(update: CheckedUpdate): void {
    const { cursor } = this;
    if (this.settings.filter?.(cursor, update.element) === false) return;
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

  insert(element: string, sets: string[], deleteAt?: number): void {
    if (sets.length === 0) return this.uncovered(element);
    checkFrequency(this.cursor, element, sets.length);
    const update = { op: 'insert' as const, element, sets };
    this.update(deleteAt === undefined ? update : { ...update, deleteAt });
  }

  /** An element that is named with no set. */
  uncovered(element: string): void {
    if (this.settings.filter?.(this.cursor, element) === false) return;
    if (!this.settings.skipUncovered) {
      throw this.cursor.error(
        `element ${quote(element)} is in no set, so nothing could cover it. To pass over such elements, pass --skip-uncovered.`,
      );
    }
    checkHeld(this.cursor, this.skipped.add(element).size);
  }

  /** An element with all the sets that this file gives it. Another file may give it more. */
  insertOrMerge(element: string, sets: string[]): void {
    if (this.settings.mergesFiles) this.pairs(element, sets);
    else this.insert(element, sets);
  }

  /** One set of an element. More may follow, so the element is held back until `release`. */
  pair(element: string, set: string): void {
    this.#held.add(this.cursor, element, set);
    checkHeld(this.cursor, this.#held.size);
    if (this.#held.memberships > MAX_HELD_MEMBERSHIPS)
      throw tooMuchHeld(
        this.cursor,
        `${grouped(MAX_HELD_MEMBERSHIPS)} pairs of an element and a set`,
      );
  }

  /** Some sets of the element `key` or, with `keyIsSet`, some elements of the set `key`. */
  pairs(key: string, members: string[], keyIsSet = false): void {
    if (keyIsSet) return members.forEach((element) => this.pair(element, key));
    if (members.length === 0) this.uncovered(key);
    checkFrequency(this.cursor, key, members.length);
    for (const set of members) this.pair(key, set);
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

  /** Inserts elements, and gives out each batch as it fills, so that they are never all in memory. */
  *insertAll(entries: Entries): Generator<Batch> {
    for (const [element, sets] of entries) {
      this.insert(element, sets);
      if (this.#batches.length > 1) yield this.#batches.shift()!;
    }
    yield* this.take();
  }

  /** Inserts the held elements in order of first mention, each as if at the line of that mention. */
  release(): Generator<Batch> {
    return this.insertAll(this.#drainHeld());
  }

  *#drainHeld(): Entries {
    const [held, current] = [this.#held, this.cursor];
    this.#held = new HeldElements();
    for (const { element, sets, cursor, line } of held.drain()) {
      this.cursor = cursor;
      cursor.line = line;
      yield [element, sets];
    }
    this.cursor = current;
  }
}

export function checkFrequency(cursor: Cursor, element: string, sets: number): void {
  if (sets > MAX_SETS_PER_ELEMENT) {
    const reason = `element ${quote(element)} names ${counted(sets, 'set')}; the limit is ${grouped(MAX_SETS_PER_ELEMENT)}.`;
    throw cursor.overLimit(reason);
  }
}

export function checkHeld(cursor: Cursor, elements: number): void {
  if (elements > MAX_HELD_ELEMENTS)
    throw tooMuchHeld(cursor, counted(MAX_HELD_ELEMENTS, 'element'));
}

function tooMuchHeld(cursor: Cursor, limit: string): Error {
  const reason = `this format is read whole, which is limited to ${limit}. Use a format that streams, such as jsonl.`;
  return cursor.overLimit(reason);
}
