import { escapeCharacter, escapeControls } from '../../model/text.js';

// A guarded cell is an apostrophe, which makes a spreadsheet show the rest as text, and then the
// id with \uXXXX escapes. Only a cell that needs the guard is taken for one, so 'tis stays 'tis.
const GUARDED = /^'(?:'*[=+\-@]|.*\\u[0-9a-f]{4})/s;
const FORMULA = /^[=+\-@]/;
const EXCEL_TEXT = /^="([^"]*)"$/;

// What a reader would lose or take for something else: space at either end, a comment, the header
// again, and a formula after a semicolon, where much of Europe's Excel starts a new cell.
const FRAGILE = /^\s|\s$|^#(?=\s)|^e(?=lement$)|;(?=[\s"]*[=+\-@])/g;

/** An id as a CSV cell that cannot run as a formula or drive a terminal. */
export function writeCell(id: string): string {
  const plain = !FORMULA.test(id) && !GUARDED.test(id) && escapeFragile(id) === id;
  const text = plain ? id : `'${escapeFragile(id.replaceAll('\\u', '\\u005cu'))}`;
  return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The id in a cell: the reverse of `writeCell`, and of the `="007"` that keeps zeros in Excel. */
export function readCell(cell: string): string {
  if (cell[0] === '=') return EXCEL_TEXT.exec(cell)?.[1] ?? cell;
  if (cell[0] !== "'" || !GUARDED.test(cell)) return cell;
  return cell
    .slice(1)
    .replace(/\\u([0-9a-f]{4})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

function escapeFragile(text: string): string {
  return escapeControls(text).replace(FRAGILE, escapeCharacter);
}
