import { grouped } from '../../model/text.js';

/** Clocks differ a little. A log that is ahead of ours by less than this is not worth a warning. */
const TOLERANCE_MS = 60_000;

export function isAheadOf(time: number, clock: number): boolean {
  return time > clock + TOLERANCE_MS;
}

/** A time for a message. */
export function showTime(time: number): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? `${grouped(time)} ms` : date.toISOString();
}

/** The end of each warning about a clock that was ahead. */
export const CLOCK_ADVICE =
  'Times never run backwards in the log, so a clock that was ahead spoils the times of all ' +
  'commits until that time has come. Name those points by seq or tag.';
