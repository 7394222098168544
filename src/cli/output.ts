import { once } from 'node:events';
import type { WriteResult } from '../index.js';
import { escapeControls, hidePasswords } from '../model/text.js';

/** Whether the running command has printed any result. */
export const results = { arePrinted: false };

/** Writes results to standard output, waiting if its reader is slow. */
export async function write(text: string): Promise<void> {
  results.arePrinted ||= text !== '';
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function printLines(lines: readonly string[]): Promise<void> {
  return write(lines.length === 0 ? '' : `${lines.join('\n')}\n`);
}

export function jsonLine(value: unknown): string {
  return escapeControls(JSON.stringify(value));
}

/** Prints `value` as JSON if that was asked for, and otherwise as `lines`. */
export function print(
  flags: { json?: boolean },
  value: unknown,
  lines: () => string[],
): Promise<void> {
  return printLines(flags.json ? [jsonLine(value)] : lines());
}

/** Writes to standard error. On a terminal it first clears any progress line. */
export function tell(message: string): void {
  const clear = process.stderr.isTTY ? '\r\u001b[K' : '';
  process.stderr.write(`${clear}${escapeControls(hidePasswords(message))}\n`);
}

export function warn(message: string): void {
  tell(`warning: ${message}`);
}

/** An id that has a line to itself: as it is, unless it could drive the terminal or be misread. */
export function showId(id: string): string {
  return id.startsWith('"') || escapeControls(id) !== id ? jsonLine(id) : id;
}

/** An id among others on a line. */
export function showWord(id: string): string {
  return /[\s[\]]/.test(id) ? jsonLine(id) : showId(id);
}

export function changeLines({ added, removed }: { added: string[]; removed: string[] }): string[] {
  return [...added.map((set) => `+ ${showId(set)}`), ...removed.map((set) => `- ${showId(set)}`)];
}

export function printWrite(flags: { json?: boolean }, result: WriteResult): Promise<void> {
  return print(flags, result, () => [`seq ${result.seq}`, ...changeLines(result)]);
}
