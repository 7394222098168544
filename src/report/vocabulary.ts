import { showCost } from '../model/verdict.js';

/** What a page calls the things in its store. Each noun and verb takes an `s` in the usual way. */
export interface Vocabulary {
  set: string;
  element: string;
  cost: string;
  /** As in "no cover costs less". */
  costVerb: string;
  cheaper: string;
  /** Follows each cost. */
  unit: string;
}

export const GENERAL_WORDS: Vocabulary = {
  set: 'set',
  element: 'element',
  cost: 'cost',
  costVerb: 'cost',
  cheaper: 'cheaper',
  unit: '',
};

/** For a store that `coverlog test` keeps. */
export const TEST_WORDS: Vocabulary = {
  set: 'test',
  element: 'code block',
  cost: 'duration',
  costVerb: 'take',
  cheaper: 'quicker',
  unit: '\u00a0s',
};

/** A cost with its unit. A measured time varies from run to run, so it gets only three digits. */
export function showAmount(cost: number, { unit }: Vocabulary): string {
  if (unit === '') return showCost(cost);
  return showCost(cost < 100 ? Number(cost.toPrecision(3)) : Math.round(cost)) + unit;
}

export function capitalized(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}
