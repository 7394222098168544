import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Format } from '../formats/index.js';
import { FORMATS } from '../formats/options.js';
import type { CoverOptions, WriteOptions } from '../index.js';
import { COST_RULE, isCost } from '../model/cost.js';

// The groups of flags that several commands share, each beside the type that it parses to.

export interface StoreFlags {
  json?: boolean;
  name?: string;
  busyTimeout?: number;
}

export function plainCommand(program: Command, name: string, description: string): Command {
  return program.command(name).description(description).option('--json', 'print JSON');
}

export function storeCommand(program: Command, name: string, description: string): Command {
  return withConnectFlags(
    plainCommand(program, name, description).argument(
      '<db>',
      'a SQLite file, or a postgres:// URL',
    ),
  );
}

export function withConnectFlags(command: Command): Command {
  return command
    .option('--name <name>', 'which store of a PostgreSQL database (default: "default")')
    .option(
      '--busy-timeout <seconds>',
      'how long to wait for another writer (default: 10)',
      seconds,
    );
}

export interface PointFlags extends StoreFlags {
  at?: string;
}

export function atOption(): Option {
  return new Option('--at <point>', 'a seq, an ISO 8601 time or a tag (default: now)');
}

export interface WriteFlags extends StoreFlags, WriteOptions, CoverOptions {
  durability?: 'full' | 'normal';
}

export function withWriteFlags(command: Command): Command {
  return command
    .optionsGroup('Writing:')
    .option('--note <text>', 'keep a note with the events')
    .option('--expected-seq <seq>', 'refuse unless the store is at this seq', wholeNumber(0))
    .option('--idempotency-key <key>', 'a retry with this key writes nothing')
    .addOption(
      new Option('--durability <mode>', 'normal may lose commits to a power cut').choices([
        'full',
        'normal',
      ]),
    );
}

export function writeOptionsOf({ note, expectedSeq, idempotencyKey }: WriteFlags): WriteOptions {
  return { note, expectedSeq, idempotencyKey };
}

export function withCreateFlags(command: Command): Command {
  return command
    .optionsGroup('Fixed when the store is created:')
    .option('--seed <text>', 'the seed of all random choices (default: random)')
    .addOption(
      new Option('--algorithm <name>', 'default: quadratic').choices(['quadratic', 'cubic']),
    )
    .addOption(new Option('--cover <kind>', 'default: compact').choices(['compact', 'matching']))
    .option('--offline', 'choose by the order of deletion, with no randomness');
}

export interface ReadFlags {
  format?: Format;
  transpose?: boolean;
  encoding?: string;
  delimiter?: string;
  header?: boolean;
  elementColumn?: string;
  setColumn?: string;
  opColumn?: string;
  listSeparator?: string;
  include?: string[];
  exclude?: string[];
  branches?: boolean;
  setPerFile?: boolean;
  skipUncovered?: boolean;
  within?: string;
  sites?: string;
}

export function withReadFlags(command: Command): Command {
  return command
    .argument('<file...>', 'files or folders to read, plain or gzipped; - is standard input')
    .optionsGroup('Reading files:')
    .addOption(new Option('--format <format>', 'default: detected, where certain').choices(FORMATS))
    .option('--transpose', 'swap elements and sets')
    .option('--no-transpose', 'do not swap them, where the direction must be given')
    .option('--include <glob>', 'read only these source files; may be repeated', repeated)
    .option('--exclude <glob>', 'leave out these source files; may be repeated', repeated)
    .option('--branches', 'coverage: branches are elements too')
    .option('--set-per-file', 'each file is one set: its coverage, or an element a line')
    .option('--skip-uncovered', 'pass over elements that no set holds')
    .option('--within <distance>', 'read points or distances: how far a site reaches, such as 25km')
    .option('--sites <file>', 'with --within: the points that may be sites (default: all)')
    .option('--encoding <name>', 'for a file with no byte-order mark (default: UTF-8)')
    .option('--delimiter <character>', 'CSV: the character between cells, or "tab"')
    .option('--header', 'CSV: the first row names the columns')
    .option('--no-header', 'CSV: the first row is data')
    .option('--element-column <column>', 'CSV: by name, or by position from 1')
    .option('--set-column <column>', 'CSV: by name, or by position from 1')
    .option('--op-column <column>', 'CSV: the column that says insert or delete')
    .option('--list-separator <text>', 'CSV: what is between ids in one cell, or "none"');
}

export interface CostFlags {
  costs?: string[];
  weighted?: boolean;
  costColumn?: string;
}

export function costsOption(): Option {
  return new Option(
    '--costs <file>',
    'a table of set and cost, a JSON object, JUnit XML, or a folder of them; may be repeated',
  ).argParser(repeated);
}

export function withCostFlags(command: Command): Command {
  return command
    .optionsGroup('Costs:')
    .addOption(costsOption())
    .option('--weighted', "use the file's own costs, and the pins and bans of an export")
    .option('--cost-column <column>', 'CSV: use the costs in this column');
}

/** Gathers the values of a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`Expected a whole number, ${least} or more.`);
  };
}

export function finiteNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Expected a number.');
}

const DECIMAL = /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export function cost(text: string): number {
  if (DECIMAL.test(text) && isCost(Number(text))) return Number(text);
  throw new InvalidArgumentError(`Write it as 30 or 0.5: ${COST_RULE}.`);
}

/** From 0 to 1, written as `0.95` or as `95%`. */
export function share(text: string): number {
  // Shifting the point in the text is exact, where dividing by 100 is not.
  const decimal = text.replace(/%$/, 'e-2');
  if (DECIMAL.test(decimal) && Number(decimal) <= 1) return Number(decimal);
  throw new InvalidArgumentError('Expected a share from 0 to 1, written as 0.05 or as 5%.');
}

export function seconds(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a number of seconds, such as 5 or 0.5.');
}
