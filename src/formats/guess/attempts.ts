import { CoverError } from '../../model/errors.js';
import { Collector } from '../collector.js';
import { OwnCosts } from '../costs/own-costs.js';
import { CoverageChecks } from '../coverage/checks.js';
import { Cursor } from '../cursor.js';
import type { Head } from '../input/text.js';
import { TEXT_FORMATS, type TextFormat } from '../parsers/by-format.js';

/** How much of a file the parsers are tried on. */
export const LONG_LOOK = 1 << 22;
const STEP = 1 << 16;

const COUNTED_FORMATS = ['scp', 'rail', 'hmetis', 'metis', 'steiner'] as const;
export type CountedFormat = (typeof COUNTED_FORMATS)[number];

/** How a parser fared on the start of a file. */
export interface Trial<Tried = CountedFormat> {
  format: Tried;
  fault?: CoverError;
  linesRead: number;
}

/** These formats have similar headers, so each parser is tried, to see whose counts fit. */
export async function tryCountedFormats(head: Head): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const format of COUNTED_FORMATS) trials.push(await tryFormat(format, head));
  // With as many sets as elements, a Steiner file is also an hMETIS file with the same meaning.
  const isHmetis =
    head.complete && trials.some(({ format, fault }) => format === 'hmetis' && !fault);
  return trials.filter(({ format }) => !(isHmetis && format === 'steiner'));
}

export async function tryFormat<Tried extends TextFormat>(
  format: Tried,
  { text, complete }: Head,
  name = `Read as ${format},`,
): Promise<Trial<Tried>> {
  const [cursor, out] = [new Cursor(name), new Collector({})];
  const [costs, coverage] = [new OwnCosts(false), new CoverageChecks({})];
  const context = { cursor, out, costs, coverage, options: {}, setName: name };
  const parser = TEXT_FORMATS[format].createParser(context);
  let linesRead = 0;
  try {
    for (let start = 0; start < text.length; start += STEP) {
      await parser.write(text.slice(start, start + STEP));
      linesRead = cursor.line;
      out.take();
    }
    if (complete) await parser.end();
    return { format, linesRead };
  } catch (fault) {
    if (!(fault instanceof CoverError)) throw fault;
    return { format, fault, linesRead: Math.max(linesRead, cursor.line) };
  }
}

/** A damaged file fits nothing. The faults of the formats that read furthest are the best clue. */
export function nearMiss(trials: Trial[]): string {
  const furthest = Math.max(...trials.map((trial) => trial.linesRead));
  if (furthest <= 2 || trials.some((trial) => !trial.fault)) return '';
  const faults = trials.filter((trial) => trial.linesRead === furthest);
  const reasons = faults.map(({ fault }) => `\n  ${fault!.message.replace(/ If the file .*/, '')}`);
  return `\nIf its first line is a header, the file is damaged:${reasons.join('')}`;
}
