import * as z from 'zod';
import { totalCost } from '../model/cost.js';
import { CoverError } from '../model/errors.js';
import { counted, examples, grouped, quote } from '../model/text.js';
import { checkOption, isIterable } from '../model/validate.js';
import { showCost } from '../model/verdict.js';
import type { TestCase } from './costs/junit.js';
import { checkCostCount, NumberReader } from './costs/numbers.js';
import { timesOfSets } from './costs/test-times.js';
import { Cursor } from './cursor.js';
import { announcedFormat, firstContent, refuseFence } from './guess/detect.js';
import { expandFolders } from './input/folders.js';
import { type TextInput, withText } from './input/text.js';
import { nameSources, optionsSchema, type ReadOptions, type Source } from './options.js';
import { JsonMembers, parseMember } from './parsers/json-members.js';
import type { Parser } from './parsers/parser.js';

export interface ReadCostsOptions extends Pick<ReadOptions, 'encoding' | 'name' | 'onWarning'> {
  /**
   * The sets that the costs are for. Names that do not match draw a warning. JUnit XML needs them,
   * since it names tests in its own way.
   */
  sets?: Iterable<string>;
}

const costOptionsSchema = optionsSchema
  .pick({ encoding: true, name: true, onWarning: true })
  .extend({
    sets: z.custom<Iterable<string>>(isIterable, 'expected a list of set ids').optional(),
  });

/** Costs as files give them. They can be read before the sets are known, to fail early. */
interface CostFiles {
  /** Files of the weights of elements are read in the same way. */
  noun: 'cost' | 'weight';
  costs: Map<string, number>;
  cases: TestCase[];
  /** Rows that were guessed to be headers. If one turns out to name a set, its error is thrown. */
  guessedHeaders: Map<string, CoverError>;
}

/**
 * Reads costs from a table of set and cost, a JSON object, or JUnit XML, whose costs are seconds.
 *
 * @example
 * await store.setCosts(await readCosts('junit.xml', { sets: store.sets() }));
 */
export async function readCosts(
  source: Source | readonly Source[],
  options: ReadCostsOptions = {},
): Promise<Map<string, number>> {
  const { sets, ...rest } = checkOption('options', costOptionsSchema, options);
  const files = await readCostFiles(source, rest);
  if (sets) return matchCosts(files, new Set(Array.from(sets, String)), rest.onWarning);
  if (files.cases.length === 0) return files.costs;
  const message = 'JUnit XML names tests in its own way. Give the option `sets` to match them.';
  throw new CoverError('INVALID_OPTION', message);
}

export async function readCostFiles(
  source: Source | readonly Source[],
  { name, encoding, onWarning }: ReadCostsOptions,
  noun: CostFiles['noun'] = 'cost',
): Promise<CostFiles> {
  const files: CostFiles = { noun, costs: new Map(), cases: [], guessedHeaders: new Map() };
  const sources = await expandFolders(nameSources(source, name), 'junit.xml');
  for (const named of sources) {
    const cursor = new Cursor(named.name, { onWarning });
    await withText(named, cursor, encoding, async (input) => {
      if (sources.length === 1 && (await firstContent(input)) === '')
        throw cursor.error('the file is empty.');
      await readCostFile(input, cursor, named.setName, files);
    });
  }
  return files;
}

async function readCostFile(
  input: TextInput,
  cursor: Cursor,
  setName: string,
  into: CostFiles,
): Promise<void> {
  const { noun } = into;
  const first = await firstContent(input);
  refuseFence(cursor, first);
  if (/^(lcov|go|coverage-py|stryker)$/.test((await announcedFormat(input)) ?? ''))
    throw cursor.error(
      `it is coverage, which holds no ${noun}s. Give ${noun === 'cost' ? 'a JUnit report or ' : ''}a table.`,
    );
  const numbers = new NumberReader(cursor, noun);
  let found = 0;
  const cost = (set: string, text: string): void => {
    numbers.readInto(into.costs, text, set);
    found++;
  };
  let parser: Parser;
  if (noun === 'cost' && /^<[?!a-z]/i.test(first) && !/^<[^>]*>\s*[,;\t|]/.test(first)) {
    parser = (await import('./costs/junit.js')).junitParser(cursor, setName, (test) => {
      checkCostCount(cursor, into.cases.push(test));
      if (test.seconds !== undefined) found++;
    });
  } else if (/^(\{\s*(["'}]|$)|\[\s*([[{"\]]|$))/.test(first)) {
    parser = costObjectParser(cursor, cost);
  } else {
    const guessedHeader = (set: string, text: string): void => {
      const reason = `the ${noun} of ${quote(set)} is ${quote(text)}, which is not a number.`;
      into.guessedHeaders.set(set, cursor.error(reason));
      cursor.warn('header', `the row ${quote(`${set} ${text}`.trim())} is read as a heading.`);
    };
    const { openCostTable } = await import('./guess/csv/cost-table.js');
    parser = await openCostTable(input, cursor, { noun, cost, guessedHeader });
  }
  for await (const text of input.chunks()) await parser.write(text);
  await parser.end();
  numbers.end();
  if (found === 0) cursor.warn('empty', `the file holds no ${noun}.`, 0);
}

/** The cost of each set. The files overrule those `known` already. Unmatched names draw a warning. */
export function matchCosts(
  files: CostFiles,
  sets: ReadonlySet<string>,
  warn: ReadOptions['onWarning'],
  known: ReadonlyMap<string, number> = new Map(),
): Map<string, number> {
  for (const [set, error] of files.guessedHeaders) if (sets.has(set)) throw error;
  const { times, unmatched } = timesOfSets(files.cases, files.cases.length > 0 ? sets : []);
  const costs = new Map([...known, ...times, ...files.costs]);

  const unknown = [...files.costs.keys()].filter((set) => !sets.has(set));
  if (unknown.length > 0)
    warn?.(`No set is named by ${counted(unknown.length, 'cost')}: ${examples(unknown)}.`);
  const tests = unmatched.map(({ classname, name }) =>
    classname === name ? name : `${classname} ${name}`.trim(),
  );
  const cause =
    times.size === 0
      ? 'The report must name each set as a test, a class or a file. If it cannot, write a report for each file, named like its coverage. Jest names files with JEST_JUNIT_ADD_FILE_ATTRIBUTE=true.'
      : 'A test that covers nothing is no set.';
  if (tests.length > 0)
    warn?.(
      `No set is named by ${counted(tests.length, 'timed test')}: ${examples(tests)}. ${cause}`,
    );
  warnOfMissingCosts(sets, costs, warn);
  return costs;
}

/** The weight of each element. Unmatched names draw a warning. */
export function matchWeights(
  files: CostFiles,
  elements: ReadonlySet<string>,
  warn: (message: string) => void,
): Map<string, number> {
  for (const [element, error] of files.guessedHeaders) if (elements.has(element)) throw error;
  const unknown = [...files.costs.keys()].filter((element) => !elements.has(element));
  if (unknown.length > 0)
    warn(`No element is named by ${counted(unknown.length, 'weight')}: ${examples(unknown)}.`);
  const missing = [...elements].filter((element) => !files.costs.has(element));
  if (missing.length > 0)
    warn(
      `No weight is given for ${counted(missing.length, 'element')}: ${examples(missing)}. Those weigh 0.`,
    );
  return files.costs;
}

export function warnOfMissingCosts(
  sets: ReadonlySet<string>,
  costs: ReadonlyMap<string, number>,
  onWarning: ReadOptions['onWarning'],
): void {
  const missing = [...sets].filter((set) => !costs.has(set));
  if (missing.length === 0) return;
  const total = showCost(totalCost(Array.from(sets, (set) => costs.get(set) ?? 1)));
  onWarning?.(
    `No cost is given for ${counted(missing.length, 'set')}: ${examples(missing)}. A set costs 1 until it is given one, so ${grouped(missing.length)} of the ${total} that all sets cost is made up.`,
  );
}

function costObjectParser(cursor: Cursor, onCost: (set: string, text: string) => void): Parser {
  return new JsonMembers(cursor, (text, inObject) => {
    if (!inObject)
      throw cursor.error('expected a JSON object such as {"a.test": 1.5}, found an array.');
    const [set, value] = parseMember(cursor, text);
    const written =
      typeof value === 'object'
        ? text.slice(text.indexOf(':', set.length) + 1)
        : String(value as number);
    onCost(cursor.id(set), written.trim());
  });
}
