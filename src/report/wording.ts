import { escapeControls, grouped } from '../model/text.js';
import type { HeldPoint, PageData, Unit } from './data.js';

// Words that both the command and the script in the page use.

const MAX_TEXT_LENGTH = 200;

/** An id as it is, or as a JSON string if it could be misread or reorder the text around it. */
export function showId(id: string): string {
  const isPlain = !/^["\s]|\s$/.test(id) && escapeControls(id) === id;
  return isPlain ? id : escapeControls(JSON.stringify(id));
}

/** Cuts out the middle of a long text, since names often differ only at their end. */
export function shortened(text: string, length = MAX_TEXT_LENGTH): string {
  if (text.length <= length) return text;
  // A cut may leave half of a surrogate pair.
  return `${text.slice(0, length / 2)}…${text.slice(-length / 2)}`.replace(/\p{Cs}/gu, '');
}

/** A name in pieces that end at punctuation, which is where a line may break. */
export function piecesOf(name: string): string[] {
  return name.split(/(?<=[/\\:_,])(?=[^/\\:_,])|(?<=\p{L})(?=\.\p{L})/u);
}

/** Rounded down, so that only the whole is 100%. */
export function showShare(part: number, whole: number): string {
  const tenths = Math.floor((part * 1000) / whole + 1e-9);
  if (part < whole && tenths === 1000) return '99.9%';
  return tenths === 0 && part > 0 ? 'under 0.1%' : `${tenths / 10}%`;
}

/** The word before a position on the charts. */
export const POSITION_WORDS: Record<Unit, string> = { commit: 'commit', event: 'seq' };

export function tagsAt({ tags }: PageData, point: HeldPoint): string[] {
  return tags.filter(({ seq }) => seq === point.seq).map(({ name }) => showId(name));
}

/** `commit 5`, or `seq 1,200`. */
export function nameOfPoint(point: HeldPoint, unit: Unit): string {
  const endsCommit = unit === 'commit' && point.time !== null && !point.isInsideCommit;
  return endsCommit ? `commit ${grouped(point.position)}` : `seq ${grouped(point.seq)}`;
}

export function showTime(time: number): string {
  return `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}
