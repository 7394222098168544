import { constants } from 'node:buffer';
import { CoverError } from '../../model/errors.js';
import { unhandled } from '../../model/unhandled.js';
import { type Effects, type LoggedEvent, NO_EFFECTS } from './events.js';
import type { StoredDetails, StoredEvent } from './rows.js';

/** A row ends at either of these, which bounds what must be read to reach any one event. */
const MAX_ROW_EVENTS = 2048;
const MAX_ROW_CHARACTERS = 1 << 19;
/** The drivers read a row as one string, and count its bytes. The rest is room for its header. */
const MAX_ROW_BYTES = constants.MAX_STRING_LENGTH - 2 ** 20;
/** A list of sets with fewer characters than this is written out: sharing it would save little. */
const SHARED_LIST_CHARACTERS = 48;
/** Events become text this many at a time, which needs few calls, while their ids are still cached. */
const EVENTS_AT_ONCE = 64;

/** Builds the text of one row. docs/storage-format.md describes it. */
export class RowEncoder {
  length = 0;
  /** The text of the earlier events, each followed by a comma; or undefined if it is too long. */
  #earlier: string | undefined = '';
  #latest: StoredEvent[] = [];
  readonly #names = new Map<string, number>();
  /** Each shared list of sets, keyed by the numbers of its names, joined as text. */
  readonly #lists = new Map<string, number>();
  /** The number of events of each commit that ends here. */
  readonly #commits: number[] = [];
  #ended = 0;
  #characters = 0;

  get isFull(): boolean {
    return this.length >= MAX_ROW_EVENTS || this.#characters >= MAX_ROW_CHARACTERS;
  }

  add(event: LoggedEvent): void {
    if (this.#latest.length === EVENTS_AT_ONCE) {
      this.#earlier = this.#eventsBetween('', ',');
      this.#latest = [];
    }
    this.#latest.push(this.#stored(event));
    this.length++;
  }

  replaceLast(event: LoggedEvent): void {
    this.#latest[this.#latest.length - 1] = this.#stored(event);
  }

  /** Marks the last event as the end of its commit. */
  endCommit(): void {
    this.#commits.push(this.length - this.#ended);
    this.#ended = this.length;
  }

  text(maxBytes = MAX_ROW_BYTES): string {
    const text = unlessTooLong(() => this.#eventsBetween(`{${this.#header()}"events":[`, ']}'));
    // A character takes at most three bytes.
    if (text && (text.length * 3 <= maxBytes || Buffer.byteLength(text) <= maxBytes)) return text;
    throw new CoverError(
      'LIMIT_EXCEEDED',
      'An event is too large for the log, whose rows hold up to 510 MiB. Use shorter ids.',
    );
  }

  #eventsBetween(start: string, end: string): string | undefined {
    if (this.#earlier === undefined) return undefined;
    return unlessTooLong(
      () => start + this.#earlier + JSON.stringify(this.#latest).slice(1, -1) + end,
    );
  }

  #header(): string {
    const isOneCommit = this.#commits[0] === this.length;
    const commits = isOneCommit ? '' : `"commits":[${this.#commits.join()}],`;
    if (this.#lists.size === 0) return commits;
    const names = JSON.stringify([...this.#names.keys()]);
    return `${commits}"names":${names},"lists":[[${[...this.#lists.keys()].join('],[')}]],`;
  }

  #stored(event: LoggedEvent): StoredEvent {
    let details = this.#details(event.effects);
    switch (event.op) {
      case 'insert':
      case 'delete': {
        if (event.op === 'insert' && event.deleteAt !== undefined)
          details = { deleteAt: event.deleteAt, ...details };
        this.#characters += event.element.length;
        const sets = this.#shared(event.sets);
        return details ? [event.op, event.element, sets, details] : [event.op, event.element, sets];
      }
      case 'cost':
        this.#characters += event.set.length;
        return ['cost', null, [event.set], { cost: event.cost, was: event.previous, ...details }];
      case 'pin':
      case 'ban':
      case 'release':
        this.#characters += event.set.length;
        return [event.op, null, [event.set], { was: event.previous, ...details }];
      case 'adopt':
      case 'rebuild':
        return details ? [event.op, null, null, details] : [event.op, null, null];
      default:
        return unhandled(event);
    }
  }

  #details(effects: Effects): StoredDetails | undefined {
    if (effects === NO_EFFECTS) return undefined;
    const { added, removed, matched, unmatched, amended, stats } = effects;
    const details: StoredDetails = {};
    if (added.length > 0) details.added = added;
    if (removed.length > 0) details.removed = removed;
    if (matched.length > 0) details.matched = matched;
    if (unmatched.length > 0) details.unmatched = unmatched;
    if (amended) details.amended = true;
    if (stats !== undefined) details.stats = stats;
    this.#characters +=
      charactersOf(added) + charactersOf(removed) + charactersOf(matched) + charactersOf(unmatched);
    return details;
  }

  /** The list itself if it is short, and otherwise its number in `lists`. */
  #shared(sets: readonly string[]): readonly string[] | number {
    const characters = charactersOf(sets);
    if (characters < SHARED_LIST_CHARACTERS) {
      this.#characters += characters;
      return sets;
    }
    const list = sets.map((set) => this.#numberIn(this.#names, set)).join();
    return this.#numberIn(this.#lists, list);
  }

  #numberIn(table: Map<string, number>, text: string): number {
    let number = table.get(text);
    if (number === undefined) {
      table.set(text, (number = table.size));
      this.#characters += text.length;
    }
    return number;
  }
}

function unlessTooLong(build: () => string | undefined): string | undefined {
  try {
    return build();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function charactersOf(ids: readonly string[]): number {
  let characters = 0;
  for (let at = 0; at < ids.length; at++) characters += ids[at].length;
  return characters;
}
