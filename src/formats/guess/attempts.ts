import { CoverError } from '../../model/errors.js';
import { Collector } from '../collector.js';
import { OwnCosts } from '../costs/own-costs.js';
import { CoverageChecks } from '../coverage/checks.js';
import { Cursor } from '../cursor.js';
import type { Head } from '../input/text.js';
import { TEXT_FORMATS, type TextFormat } from '../parsers/by-format.js';

/** How much of a file the parsers are tried on. */
export const LONG_LOOK = 1 << 22;
const CHUNK_LENGTH = 1 << 16;

/** The formats that start with a line of counts and nothing else to tell them apart. */
const COUNTED_FORMATS = ['scp', 'rail', 'hmetis', 'metis', 'steiner'] as const;
export type CountedFormat = (typeof COUNTED_FORMATS)[number];

/** How a parser fared on the start of a file. */
export interface Attempt<Tried = CountedFormat> {
  format: Tried;
  fault?: CoverError;
  linesRead: number;
}

/** Tries the parser of each such format, to see whose counts fit the file. */
export async function tryCountedFormats(head: Head): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  for (const format of COUNTED_FORMATS) attempts.push(await tryFormat(format, head));
  // With as many sets as elements, a Steiner file is also an hMETIS file with the same meaning.
  const isHmetis =
    head.complete && attempts.some(({ format, fault }) => format === 'hmetis' && !fault);
  return attempts.filter(({ format }) => !(isHmetis && format === 'steiner'));
}

export async function tryFormat<Tried extends TextFormat>(
  format: Tried,
  { text, complete }: Head,
  name = `Read as ${format},`,
): Promise<Attempt<Tried>> {
  const [cursor, out] = [new Cursor(name), new Collector()];
  const [costs, coverage] = [new OwnCosts(false), new CoverageChecks({})];
  out.cursor = cursor;
  costs.startFile(cursor);
  const context = {
    cursor,
    out,
    costs,
    weights: { add() {} },
    coverage,
    options: {},
    setName: name,
  };
  const parser = TEXT_FORMATS[format].createParser(context);
  let linesRead = 0;
  try {
    for (let start = 0; start < text.length; start += CHUNK_LENGTH) {
      await parser.write(text.slice(start, start + CHUNK_LENGTH));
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
export function nearMiss(attempts: Attempt[]): string {
  const furthest = Math.max(...attempts.map((attempt) => attempt.linesRead));
  if (furthest <= 2 || attempts.some((attempt) => !attempt.fault)) return '';
  const faults = attempts.filter((attempt) => attempt.linesRead === furthest);
  const reasons = faults.map(({ fault }) => `\n  ${fault!.message.replace(/ If the file .*/, '')}`);
  return `\nIf its first line is a header, the file is damaged:${reasons.join('')}`;
}

export function formatsThatFit(attempts: Attempt[]): CountedFormat[] {
  return attempts.filter(({ fault }) => !fault).map(({ format }) => format);
}
