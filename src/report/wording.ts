import { escapeControls } from '../model/text.js';
import type { Sizes } from './data.js';

/** An id as it is, or as a JSON string if it could be misread or reorder the text around it. */
export function showId(id: string): string {
  const isPlain = !/^["\s]|\s$/.test(id) && escapeControls(id) === id;
  return isPlain ? id : escapeControls(JSON.stringify(id));
}

/** The most that the cover can be, as a multiple of the optimum. Rounded up, to stay true. */
export function provedRatio({ coverSize, lowerBound }: Sizes): string {
  return coverSize === 0 ? '1.00' : (Math.ceil((coverSize * 100) / lowerBound) / 100).toFixed(2);
}

export function showTime(time: number): string {
  return `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}
