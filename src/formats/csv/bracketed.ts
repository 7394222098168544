/** An item of `["a", "b"]`, `{'a', 'b'}` or `(1, 2)`: a list as JSON and Python print it. */
const LITERAL_ITEM = /"([^"\\]*)"|'([^'\\]*)'|(?<!\d)(-?\d+)/g;
const LITERAL_FRAME = /^(\[[\s,]*\]|\{[\s,]*\}|\(\s*(,[\s,]*)?\))$/;
/** An item of `{a,"b c"}`, with the mark after it: an array as PostgreSQL prints it. */
const ARRAY_ITEM =
  /\s*(?:"([^"\\]*(?:\\["\\][^"\\]*)*)"|(?!'|NULL\s*[,}])([^\s,;|"\\{}]+))\s*(?:,|\}$)/gy;

export function isBracketed(cell: string): boolean {
  return /^[[({].*[\])}]$/s.test(cell);
}

/** The ids of a list in brackets, braces or parentheses; `undefined` if the cell is not one. */
export function readBracketed(cell: string): string[] | undefined {
  return isBracketed(cell) ? (readArray(cell) ?? readLiteral(cell)) : undefined;
}

function readArray(cell: string): string[] | undefined {
  if (cell[0] !== '{') return undefined;
  const items = [...cell.slice(1).matchAll(ARRAY_ITEM)];
  if (!items.at(-1)?.[0].endsWith('}')) return undefined;
  return items.map((item) => item[2] ?? item[1].replace(/\\(.)/g, '$1'));
}

function readLiteral(cell: string): string[] | undefined {
  // A tuple of one has a comma, so (1) is an id.
  if (/^\(-?\d+\)$/.test(cell) || !LITERAL_FRAME.test(cell.replace(LITERAL_ITEM, '')))
    return undefined;
  return Array.from(cell.matchAll(LITERAL_ITEM), (item) => item[1] ?? item[2] ?? item[3]);
}
