/** Ids in UTF-8, end to end. Id i is `bytes[offsets[i]]` to `bytes[offsets[i + 1] - 1]`. */
export interface PackedIds {
  bytes: Uint8Array;
  offsets: Int32Array;
}

/** The bits of `Contents.setFlags`. They are stored, so their values never change. */
export const enum SetFlag {
  InCover = 1,
  Pinned = 2,
  Banned = 4,
  HasCost = 8,
}

/**
 * What a store holds at one point, in terms that outlast any version of the engine. Elements and
 * sets are numbered from 0, in any order. A set is listed if it has an element or a flag.
 */
export interface Contents {
  elementIds: PackedIds;
  setIds: PackedIds;
  /** Element i is in the sets `members[offsets[i]]` to `members[offsets[i + 1] - 1]`, as given. */
  offsets: Int32Array;
  members: Int32Array;
  /** 1 for each element that is matched, otherwise 0. */
  matched: Uint8Array;
  /** Offline, each element's forecast, or Infinity if it has none. Otherwise empty. */
  deleteAt: Float64Array;
  setFlags: Uint8Array;
  /** The cost of each set that has the flag `HasCost`, in the order of the sets. */
  costs: Float64Array;
}

/** An engine's whole state: the contents, and what only its own version can read. */
export interface SavedEngine {
  contents: Contents;
  own: Uint8Array[];
}
