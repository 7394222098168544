/**
 * A static set cover instance. Element i is in the sets `members[offsets[i]]` to
 * `members[offsets[i + 1] - 1]`, which are numbered from 0 to `setCount - 1`, with no repeats.
 * A set may hold no element.
 */
export interface NumberedInstance {
  setCount: number;
  offsets: Int32Array;
  members: Int32Array;
  /** The checked cost of each set. Without it, every set costs 1. */
  costs?: Float64Array;
  /** Sets that every cover has, even when they are empty. */
  pinned?: readonly number[];
  /** Sets that no cover has. An element that has no other set is left uncovered. */
  banned?: readonly number[];
}

/** A numbered instance, with the ids that its numbers stand for. */
export interface NamedInstance {
  instance: NumberedInstance;
  setIds: readonly string[];
  /** A function, so that a million ids need not be strings all at once. */
  elementId: (element: number) => string;
}
