import * as z from 'zod';
import { CoverError } from '../model/errors.js';
import { counted, examples, quote } from '../model/text.js';
import { callbackSchema, checkOption, isIterable } from '../model/validate.js';
import type { TestCase } from './costs/junit.js';
import { matchTests } from './costs/match-tests.js';
import { addCost, checkCostCount, CostReader } from './costs/numbers.js';
import { Cursor } from './cursor.js';
import { announcedFormat, firstContent, refuseFence } from './guess/detect.js';
import { expandFolders } from './input/folders.js';
import { type TextInput, withText } from './input/text.js';
import { nameSources, type NamedSource, type ReadOptions, type Source } from './options.js';
import { JsonMembers, parseMember } from './parsers/json-members.js';
import type { Parser } from './parsers/parser.js';

export interface ReadCostsOptions extends Pick<ReadOptions, 'encoding' | 'name' | 'onWarning'> {
  /**
   * The sets that the costs are for. Names that do not match draw a warning. JUnit XML needs them,
   * since it names tests in its own way.
   */
  sets?: Iterable<string>;
}

const optionsSchema = z
  .strictObject({
    sets: z.custom<Iterable<string>>(isIterable, 'expected a list of set ids'),
    encoding: z.string().min(1),
    name: z.union([z.string(), z.array(z.string())]),
    onWarning: callbackSchema<ReadOptions['onWarning']>(),
  })
  .partial();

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
  const { sets, ...rest } = checkOption('options', optionsSchema, options);
  const files = await CostFiles.read(source, rest);
  return files.matchedTo(sets && new Set(Array.from(sets, String)));
}

/** Costs as files give them. They can be read before the sets are known, to fail early. */
export class CostFiles {
  readonly #costs = new Map<string, number>();
  readonly #cases: TestCase[] = [];
  /** Rows that were taken for headers, each with the error that it is if it names a set. */
  readonly #guessedHeaders = new Map<string, CoverError>();
  readonly #onWarning: ReadOptions['onWarning'];

  private constructor(onWarning: ReadOptions['onWarning']) {
    this.#onWarning = onWarning;
  }

  static async read(
    source: Source | readonly Source[],
    { name, encoding, onWarning }: ReadCostsOptions,
  ): Promise<CostFiles> {
    const files = new CostFiles(onWarning);
    const sources = await expandFolders(nameSources(source, name), 'junit.xml');
    for (const named of sources) {
      const cursor = new Cursor(named.name, { onWarning });
      await withText(named, cursor, encoding, (input) =>
        files.#readFile(input, cursor, named, sources.length === 1),
      );
    }
    return files;
  }

  /** The costs by set, over any that are `known` already, with a warning of names that do not match. */
  matchedTo(
    sets: ReadonlySet<string> | undefined,
    known: ReadonlyMap<string, number> = new Map(),
  ): Map<string, number> {
    if (sets === undefined) {
      if (this.#cases.length === 0) return this.#costs;
      const message = 'JUnit XML names tests in its own way. Give the option `sets` to match them.';
      throw new CoverError('INVALID_OPTION', message);
    }
    for (const [set, error] of this.#guessedHeaders) if (sets.has(set)) throw error;
    const { costs: times, unmatched } = matchTests(this.#cases, this.#cases.length > 0 ? sets : []);
    const costs = new Map([...known, ...times, ...this.#costs]);

    const strays = [...this.#costs.keys()].filter((set) => !sets.has(set));
    if (strays.length > 0)
      this.#onWarning?.(
        `No set is named by ${counted(strays.length, 'cost')}: ${examples(strays)}.`,
      );
    if (unmatched.length > 0) this.#warnOfTests(unmatched, times.size === 0);
    warnOfMissingCosts(sets, costs, this.#onWarning);
    return costs;
  }

  #warnOfTests(unmatched: TestCase[], noneMatched: boolean): void {
    const names = unmatched.map(({ classname, name }) =>
      classname === name ? name : `${classname} ${name}`,
    );
    const cause = noneMatched
      ? 'If the sets are test files, the report must name them: set JEST_JUNIT_ADD_FILE_ATTRIBUTE=true for Jest, or write a report for each file.'
      : 'A test that covers nothing is no set.';
    this.#onWarning?.(
      `No set is named by ${counted(unmatched.length, 'timed test')}: ${examples(names)}. ${cause}`,
    );
  }

  async #readFile(
    input: TextInput,
    cursor: Cursor,
    { setName }: NamedSource,
    isAlone: boolean,
  ): Promise<void> {
    const first = await firstContent(input);
    refuseFence(cursor, first);
    if (/^(lcov|go|coverage-py|stryker)$/.test((await announcedFormat(input)) ?? ''))
      throw cursor.error('it is coverage, which holds no costs. Give a JUnit report or a table.');
    const numbers = new CostReader(cursor);
    let found = 0;
    const cost = (set: string, text: string): void => {
      addCost(this.#costs, cursor, set, numbers.read(text, set));
      found++;
    };
    let parser: Parser;
    if (/^<[?!a-z]/i.test(first) && !/^<[^>]*>\s*[,;\t|]/.test(first)) {
      parser = (await import('./costs/junit.js')).junitParser(cursor, setName, (test) => {
        checkCostCount(cursor, this.#cases.push(test));
        found++;
      });
    } else if (/^(\{\s*(["'}]|$)|\[\s*([[{"\]]|$))/.test(first)) {
      parser = costObjectParser(cursor, cost);
    } else {
      const guessedHeader = (set: string, text: string): void => {
        const reason = `the cost of ${quote(set)} is ${quote(text)}, which is not a number.`;
        this.#guessedHeaders.set(set, cursor.error(reason));
        cursor.warn('header', `the row ${quote(`${set} ${text}`.trim())} is read as a heading.`);
      };
      const { openCostTable } = await import('./guess/csv/cost-table.js');
      parser = await openCostTable(input, cursor, { numbers, cost, guessedHeader });
    }
    for await (const text of input.chunks()) await parser.write(text);
    await parser.end();
    numbers.end();
    if (first === '' && isAlone) throw cursor.error('the file is empty.');
    if (found === 0) cursor.warn('empty', 'the file holds no cost.', 0);
  }
}

export function warnOfMissingCosts(
  sets: Iterable<string>,
  costs: ReadonlyMap<string, number>,
  onWarning: ReadOptions['onWarning'],
): void {
  const missing = [...sets].filter((set) => !costs.has(set));
  if (missing.length === 0) return;
  onWarning?.(
    `No cost is given for ${counted(missing.length, 'set')}: ${examples(missing)}. A set costs 1 until it is given one.`,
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
