type Column = Uint8Array | Int32Array | Uint32Array | Float64Array;

/** `column` itself if it has room for `length` entries, and otherwise a longer copy. */
export function grown<Kind extends Column>(column: Kind, length: number): Kind {
  if (length <= column.length) return column;
  const longer = new (column.constructor as new (length: number) => Kind)(Math.ceil(length * 1.5));
  longer.set(column);
  return longer;
}
