/**
 * A column is a typed array with one entry for each element, or each set. A table declares its
 * columns with the functions below, and from then on grows, repacks, saves and loads them all alike.
 */
export type Column = Int8Array | Int32Array | Uint32Array | Float64Array;

/** A column of one of the values of an enum. */
export interface Bytes<Value extends number> extends Int8Array {
  [row: number]: Value;
}

/** What a column holds, which says what repacking must do to it. */
export type Holding = 'values' | 'optional values' | 'elements' | 'sets' | 'offsets';

interface Declaration {
  holding: Holding;
  isSaved: boolean;
}

const declarations = new WeakMap<object, Declaration>();

function declare<Kind extends Column>(column: Kind, holding: Holding): Kind {
  declarations.set(column, { holding, isSaved: true });
  return column;
}

/** How a field was declared, if it is a column that has not been given its rows yet. */
export function declarationOf(field: unknown): Declaration | undefined {
  return declarations.get(field as object);
}

/** For a column that is scratch, or that loading fills in from something else. */
export function unsaved<Kind extends Column>(column: Kind): Kind {
  declarations.get(column)!.isSaved = false;
  return column;
}

/** Whole numbers from -128 to 127. */
export function bytes<Value extends number = number>(): Bytes<Value> {
  return declare(new Int8Array(0), 'values') as Int8Array as Bytes<Value>;
}

export const integers = (): Int32Array => declare(new Int32Array(0), 'values');
export const floats = (): Float64Array => declare(new Float64Array(0), 'values');

/** Has no entries, and takes no memory, until the table is told to `enable` it. */
export const optionalFloats = (): Float64Array => declare(new Float64Array(0), 'optional values');

/** Elements, or 0. One that was deleted becomes, on repacking, the live one just before it. */
export const elementNumbers = (): Int32Array => declare(new Int32Array(0), 'elements');
export const setNumbers = (): Int32Array => declare(new Int32Array(0), 'sets');

/** Where each row's run starts in some other array. It ends where the next row's starts. */
export const offsets = (): Int32Array => declare(new Int32Array(0), 'offsets');
/** The same, where the other array may pass 2 GiB. */
export const byteOffsets = (): Uint32Array => declare(new Uint32Array(0), 'offsets');

/** Repacking starts when the garbage is this share of what is live. */
export const GARBAGE_SHARE = 0.25;
/** Less garbage, or idle room, than this is never worth a pass. */
export const MIN_GARBAGE_BYTES = 1 << 20;
/** Arrays shorter than this take little memory, so they grow in larger strides. */
const SMALL_LENGTH = 1 << 15;

/**
 * How long to make an array that needs `used` entries, of which `live` are not garbage. It has room
 * for all the garbage that steady churn makes between two repackings, and little more.
 */
export function capacityFor(live: number, used = live): number {
  const forChurn = live * (1.03 + GARBAGE_SHARE);
  return Math.ceil(Math.max(forChurn, used * 1.0625, used + Math.min(3 * used, SMALL_LENGTH), 64));
}

/** Whether an array that was just repacked is worth moving to a shorter one. */
export function isTooLong(length: number, live: number, entryBytes: number): boolean {
  const capacity = capacityFor(live);
  return length - capacity > Math.max(capacity / 20, MIN_GARBAGE_BYTES / entryBytes);
}

type ColumnConstructor<Kind> = {
  new (length: number): Kind;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Kind;
};

/** A copy with another length. */
export function resized<Kind extends Column | Uint8Array>(array: Kind, length: number): Kind {
  const copy = new (array.constructor as ColumnConstructor<Kind>)(length);
  copy.set(array.subarray(0, length));
  return copy;
}

export function bytesOf(array: Column): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Reads saved bytes as an array of the same kind as `like`, with no copy if they are aligned. */
export function viewLike<Kind extends Column>(like: Kind, saved: Uint8Array): Kind {
  const size = like.BYTES_PER_ELEMENT;
  const { buffer, byteOffset } = saved.byteOffset % size === 0 ? saved : new Uint8Array(saved);
  return new (like.constructor as ColumnConstructor<Kind>)(buffer, byteOffset, saved.length / size);
}
