import { NetChange } from '../model/net-change.js';
import { Stack } from './memory/lists.js';
import type { Table } from './memory/table.js';

const NONE: readonly string[] = Object.freeze([]);

/** Nets out what joins and leaves a family (the cover or the matching) during one event. */
export class Journal {
  /** The sorted ids that joined and left in the last event. */
  joined = NONE;
  left = NONE;
  /** How many have joined or left so far in this event, net. */
  netFlips = 0;
  readonly #flipped = new Stack();
  readonly #table: Table;
  readonly #isMember: (row: number) => boolean;

  constructor(table: Table, isMember: (row: number) => boolean) {
    this.#table = table;
    this.#isMember = isMember;
  }

  /** Notes that an element or set has joined, or left. */
  flip(row: number): void {
    const { flipped } = this.#table;
    flipped.toggle(row);
    this.netFlips += flipped.has(row) ? 1 : -1;
    this.#flipped.push(row);
  }

  /** Ends the event. Looking up the ids costs time, so it is done only if they are `wanted`. */
  close(wanted: boolean): void {
    this.joined = this.left = NONE;
    if (this.#flipped.length > 0) this.#listIds(wanted);
  }

  #listIds(wanted: boolean): void {
    let joined: string[] | undefined;
    let left: string[] | undefined;
    const table = this.#table;
    const { items, length } = this.#flipped;
    for (let at = 0; at < length; at++) {
      const row = items[at];
      if (!table.flipped.has(row)) continue;
      table.flipped.toggle(row);
      if (!wanted) continue;
      if (this.#isMember(row)) joined = withId(joined, table.idOf(row));
      else left = withId(left, table.idOf(row));
    }
    this.joined = sorted(joined);
    this.left = sorted(left);
    this.#flipped.length = this.netFlips = 0;
  }

  /** Ends an amendment of the last event. `joined` and `left` then hold the net of both. */
  closeAmendment(): void {
    const net = new NetChange();
    net.record(this.joined, this.left);
    this.close(true);
    net.record(this.joined, this.left);
    ({ added: this.joined, removed: this.left } = net.result());
  }
}

function withId(ids: string[] | undefined, id: string): string[] {
  if (ids === undefined) return [id];
  ids.push(id);
  return ids;
}

// The built-in sort has a set-up cost that dwarfs the work on the usual two or three ids.
function sorted(ids: string[] | undefined): readonly string[] {
  if (ids === undefined) return NONE;
  if (ids.length > 12) return ids.sort();
  for (let next = 1; next < ids.length; next++) {
    const id = ids[next];
    let at = next;
    for (; at > 0 && ids[at - 1] > id; at--) ids[at] = ids[at - 1];
    ids[at] = id;
  }
  return ids;
}
