// How the engine's typed arrays grow, shrink and are read back.

type Numbers = Uint8Array | Int32Array | Float64Array;

export const WORD_BYTES = 4;
/** Repacking starts when the garbage is this share of what is live. */
export const GARBAGE_SHARE = 0.3;
/** Less garbage, or idle room, than this is never worth a pass. */
export const MIN_GARBAGE_BYTES = 1 << 20;
/** Arrays shorter than this take little memory, so they grow by a larger factor. */
const SMALL_LENGTH = 1 << 15;

/**
 * How long to make an array that needs `used` entries, of which `live` are not garbage. It has room
 * for all the garbage that steady churn makes between two repackings, and little more.
 */
export function capacityFor(live: number, used = live): number {
  const forChurn = live * (1.08 + GARBAGE_SHARE);
  return Math.ceil(Math.max(forChurn, used * 1.0625, used + Math.min(3 * used, SMALL_LENGTH), 64));
}

/** Whether an array that was just repacked is worth moving to a shorter one. */
export function isTooLong(length: number, live: number, entryBytes: number): boolean {
  const capacity = capacityFor(live);
  return length - capacity > Math.max(capacity / 20, MIN_GARBAGE_BYTES / entryBytes);
}

type Maker<Kind> = {
  new (length: number): Kind;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Kind;
};

/** A copy with another length. */
export function resized<Kind extends Numbers>(array: Kind, length: number): Kind {
  const copy = new (array.constructor as Maker<Kind>)(length);
  copy.set(array.subarray(0, length));
  return copy;
}

export function bytesOf(array: Numbers): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Reads saved bytes as an array of the same kind as `like`, with no copy if they are aligned. */
export function viewLike<Kind extends Numbers>(like: Kind, saved: Uint8Array): Kind {
  const size = like.BYTES_PER_ELEMENT;
  const { buffer, byteOffset } = saved.byteOffset % size === 0 ? saved : new Uint8Array(saved);
  return new (like.constructor as Maker<Kind>)(buffer, byteOffset, saved.length / size);
}
