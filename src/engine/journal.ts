import { idOf } from './memory/id-table.js';
import { Block, Tag } from './memory/layout.js';
import { Handles } from './memory/lists.js';

const NONE: readonly string[] = Object.freeze([]);

/** Nets out what joins and leaves a family (the cover or the matching) during one update. */
export class Journal {
  /** The sorted ids that joined and left in the last update. */
  joined = NONE;
  left = NONE;
  /** How many have changed sides so far in this one. */
  netFlips = 0;
  readonly #flipped = new Handles();
  readonly #field: number;
  readonly #isMember: (value: number) => boolean;

  /** `isMember` tells from a block's `field` which side it is on. */
  constructor(field: number, isMember: (value: number) => boolean) {
    this.#field = field;
    this.#isMember = isMember;
  }

  flip(words: Int32Array, block: number): void {
    this.netFlips += ((words[block + Block.Tag] ^= Tag.Flipped) & Tag.Flipped) === 0 ? -1 : 1;
    this.#flipped.push(block);
  }

  /** Ends the update. Spelling out ids costs time, so it is done only if they are `wanted`. */
  close(words: Int32Array, wanted: boolean): void {
    let joined: string[] | undefined;
    let left: string[] | undefined;
    const { items, length } = this.#flipped;
    for (let at = 0; at < length; at++) {
      const block = items[at];
      if ((words[block + Block.Tag] & Tag.Flipped) === 0) continue;
      words[block + Block.Tag] ^= Tag.Flipped;
      if (!wanted) continue;
      const id = idOf(words, block);
      if (this.#isMember(words[block + this.#field])) joined = withId(joined, id);
      else left = withId(left, id);
    }
    this.joined = sorted(joined);
    this.left = sorted(left);
    this.#flipped.length = this.netFlips = 0;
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
