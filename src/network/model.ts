import * as z from 'zod';
import { CoverError } from '../model/errors.js';
import { MAX_SETS_PER_ELEMENT } from '../model/limits.js';
import { counted, grouped, quote } from '../model/text.js';

/** A safe integer, or the id of a set or an element. */
export type Word = string | number;

/** One unicast message. It is plain data, and survives JSON. */
export interface Message {
  readonly from: string;
  readonly to: string;
  /** A label of at most 16 characters. */
  readonly kind: string;
  /** At most 4 words. */
  readonly words: readonly Word[];
}

export const MAX_KIND_LENGTH = 16;
export const MAX_WORDS = 4;

/** All that a processor knows before its first element. */
export interface ProcessorOptions {
  /** The set that this processor stands for. */
  set: string;
  /** f: no element is in more sets. The same for every processor. */
  maxFrequency: number;
  /** Each processor derives its own generator from this and its set. */
  seed: string;
}

/** One set's part in a matching protocol. Each event returns the messages to send. */
export interface SetProcessor {
  /** An element of this set was inserted. All its sets are given the same list. */
  insert(element: string, sets: readonly string[]): Message[];
  /** An element of this set was deleted. */
  delete(element: string): Message[];
  /** A message for this set has arrived. */
  receive(message: Message): Message[];
  /** The output: the matched element in this set, if any. */
  matchedElement(): string | undefined;
}

export const maxFrequencySchema = z.int().min(1).max(MAX_SETS_PER_ELEMENT);

export function violation(message: string): CoverError {
  return new CoverError('PROTOCOL_VIOLATION', message);
}

/** Refuses an element of more than `maxFrequency` different sets. */
export function checkFrequency(
  element: string,
  sets: readonly string[],
  maxFrequency: number,
): void {
  if (sets.length <= maxFrequency) return;
  const frequency = new Set(sets).size;
  if (frequency <= maxFrequency) return;
  throw new CoverError(
    'INVALID_UPDATE',
    `Element ${quote(element)} is in ${counted(frequency, 'set')}, but maxFrequency is ` +
      `${grouped(maxFrequency)}; start the network with a larger one.`,
  );
}
