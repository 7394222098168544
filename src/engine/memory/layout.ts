/**
 * Where everything lives in the heap. A handle is the offset of a block, 0 means none, and a field
 * is read as `words[handle + Field]`. A snapshot is this memory as it stands, so any change here
 * needs a new ENGINE_VERSION.
 */

/** The start of every element and set. Its id is packed backwards from the end of the block. */
export const enum Block {
  /** The block's size in words, above the bits of `Tag`. */
  Tag,
  Hash,
}

export const enum Tag {
  Free = 0,
  Element = 1,
  Set = 2,
  KindMask = 3,
  /** Has changed sides an odd number of times in this update. See `Journal`. */
  Flipped = 4,
}

export const enum TagBits {
  Count = 3,
}

/** A doubly linked list, in two words. */
export const enum List {
  Head,
  Size,
  Words,
}

/** A node's place in a list, in two words. */
export const enum Link {
  Previous,
  Next,
}

/** An element: the paper's hyperedge. Its pins follow the fields. */
export const enum Element {
  /** Its frequency: how many sets, and so pins, it has. */
  Width = 2,
  State,
  /** ℓ(e). A frozen element has the level of its keeper. */
  Level,
  /** The pin of O(e), its owner, and the start of P(e), which runs on through `Pin.Older`. */
  Owner,
  /** Frozen: the matched element whose D(e) holds it. */
  Keeper,
  /** Frozen: its `Link` in that D(e). Matched: D(e) itself, a `List` of elements. */
  Frozen,
  /** How many counted sets of the compact cover hold it. */
  Covers = Frozen + 2,
  /** The xor of those sets. If there are none: the provisional set that covers it. */
  Holder,
  /** Its `Link` among the private elements of `Holder`, while `Covers` is below 2. */
  Private,
  Pins = Private + 2,
}

export const enum State {
  /** In no list: new, deleted, or waiting to be reinserted at the end of the update. */
  Detached,
  /** In no list either: each of its sets names it as `Mate`. */
  Matched,
  /** Unmatched, and another set was at its level when we last looked. Only a hint. */
  Strong,
  Weak,
  /** Temporarily deleted: in some D(e). */
  Frozen,
}

/** One element's membership of one set. */
export const enum Pin {
  Set,
  Element,
  /** Its `Link` in the one list of the set that holds it. */
  Link,
  /** The next pin of P(e): all the element's pins, the most recent owner first. */
  Older = Link + 2,
  Words,
}

/** After the pins, in offline mode only: two float64 values. */
export const enum Forecast {
  DeleteAt = 0,
  InsertedAt = 2,
  Words = 4,
}

/** A set: the paper's vertex. */
export const enum SetField {
  /** How many live elements it holds. */
  Degree = 2,
  /** ℓ(v), or -1 if it is free. */
  Level,
  /** M(v): the matched element that holds it. */
  Mate,
  /** While it is pending: the id of its group. */
  Group,
  /** Scratch. 0 between uses. */
  Mark,
  /** Its `Role` in the cover. */
  Role,
  /** S(v): a `List` of pins. With W(v) it makes O(v), the unmatched elements that it owns. */
  Strong,
  /** W(v). */
  Weak = Strong + 2,
  /** A(v, 0): pins of the elements at level 0 that another set owns. */
  Ground = Weak + 2,
  /** Pins of its frozen elements. The matching never reads these; the compact cover does. */
  Frozen = Ground + 2,
  /** A(v, ℓ) for ℓ ≥ 1: a block in the upper heap, made when first needed. */
  Upper = Frozen + 2,
  /** A `List` of the elements that only it covers. */
  Private,
  /** Its `Link` in the compact cover's queue. */
  Queue = Private + 2,
  /** Its `Link` among the strays: sets that are in the compact cover but unmatched. */
  Stray = Queue + 2,
  Words = Stray + 2,
}

export const enum Role {
  Out,
  /** In the cover for the elements given to it, and not yet counted against its others. */
  Provisional,
  Counted,
}

export const enum Limit {
  /** α is at least 8 and level ℓ takes α^ℓ elements, so no store that fits comes near this. */
  Levels = 16,
  /** D(e) sizes are tallied by bit length. */
  SizeBits = 32,
}

/** The store-wide words at the start of the heap. */
export const enum Root {
  /** Reads as 1 only in the byte order that wrote it. */
  ByteOrder = 1,
  MatchedElements,
  MatchedSets,
  CoverSize,
  /** The r in force, and how many more events must pass before it may fall. */
  Rank,
  RankHeldFor,
  /** A provisional set that was too large to count, and the credit put by for it. */
  SavingFor,
  Saved,
  Queue,
  QueueTail = Queue + 2,
  Strays,
  /** One counter a level, in each of the next three. */
  UnmatchedAt = Strays + 2,
  MatchedAt = UnmatchedAt + Limit.Levels,
  FrozenAt = MatchedAt + Limit.Levels,
  FrozenListsOfBits = FrozenAt + Limit.Levels,
  Words = FrozenListsOfBits + Limit.SizeBits,
}

/** No two live blocks start within 2^this words, so `handle >> this` can index a dense table. */
export const HANDLE_SHIFT = 4;

/** One past the element's last pin. */
export function pinsEnd(words: Int32Array, element: number): number {
  return element + Element.Pins + words[element + Element.Width] * Pin.Words;
}
