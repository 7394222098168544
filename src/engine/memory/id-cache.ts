import { HAND_COPIED_BYTES } from './ids.js';
import type { RowSet } from './row-set.js';

/** What the cache asks of its table. */
interface IdLookUps {
  readonly live: RowSet;
  find(id: string): number;
  idOf(row: number): string;
  idBytesOf(row: number): number;
}

/** The cache starts afresh once its ids are this long in all. */
const MAX_UNITS = 1 << 22;

/**
 * A table's `find` and `idOf`, with a cache for long ids. Elements name the same sets over and over,
 * and for an id as long as a test's name, a `Map` is three times as fast as encoding it each time.
 */
export class IdCache {
  readonly #table: IdLookUps;
  readonly #rowOf = new Map<string, number>();
  readonly #idOf = new Map<number, string>();
  #units = 0;

  constructor(table: IdLookUps) {
    this.#table = table;
  }

  find(id: string): number {
    const table = this.#table;
    if (id.length <= HAND_COPIED_BYTES) return table.find(id);
    const known = this.#rowOf.get(id);
    if (known !== undefined && table.live.has(known)) return known;
    const row = table.find(id);
    if (row !== 0) this.#remember(row);
    return row;
  }

  idOf(row: number): string {
    const table = this.#table;
    if (table.idBytesOf(row) <= HAND_COPIED_BYTES) return table.idOf(row);
    return this.#idOf.get(row) ?? this.#remember(row);
  }

  /** After the rows were renumbered. */
  forget(): void {
    this.#rowOf.clear();
    this.#idOf.clear();
    this.#units = 0;
  }

  // It keeps a copy, since the caller's string may be a slice that holds on to a whole file.
  #remember(row: number): string {
    const id = this.#table.idOf(row);
    if ((this.#units += id.length) > MAX_UNITS) this.forget();
    this.#rowOf.set(id, row);
    this.#idOf.set(row, id);
    return id;
  }
}
