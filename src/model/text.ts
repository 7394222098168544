// Controls, line separators and bidirectional overrides: all can drive a terminal or fake a line.
const UNSAFE = /[\p{Cc}\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;
const QUOTED_LENGTH = 80;

/** Writes unsafe characters as `\uXXXX`. Applied to compact JSON, it leaves equal JSON. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

export function escapeCharacter(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** A user's text for a message: quoted, safe on a terminal, and cut if long. */
export function quote(text: string): string {
  const shown = text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
  return escapeControls(JSON.stringify(shown));
}

/** `1,234 sets`, `1 set`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** `1,234`. Not `toLocaleString`, whose first call loads locale data and slows start-up. */
export function grouped(count: number): string {
  return String(count).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** A path for a message. It is never cut, since its end matters most. */
export function quotePath(path: string): string {
  return `"${escapeControls(hidePasswords(path))}"`;
}

/** Masks the password of any URL in the text, in case one was given where it does not belong. */
export function hidePasswords(text: string): string {
  return text.replace(/(:\/\/?[^:/\s]*:).*@/g, '$1***@').replace(/(password=)[^&\s"']*/gi, '$1***');
}

/** `"a", "b", "c" and 4 more`. */
export function examples(ids: readonly string[], shown = 3): string {
  const rest = ids.length > shown ? ` and ${grouped(ids.length - shown)} more` : '';
  return ids.slice(0, shown).map(quote).join(', ') + rest;
}

/** The path in the id of a line, branch, block or mutant, such as `src/a.ts:12` or `a.py:3->5`. */
export function sourceFileOf(element: string): string | undefined {
  return /^(.+?):-?\d+(?=$|->|[#.:]\w)/s.exec(element)?.[1];
}
