import type { Instance, ReadOptions, ReadSummary, Source } from '../formats/index.js';
import { readOptionsAmong } from '../formats/options.js';
import { CoverError } from '../model/errors.js';
import type { NamedInstance } from '../model/instance.js';
import { counted, examples, grouped, quote } from '../model/text.js';
import { showCost } from '../model/verdict.js';
import type { CostFlags, ReadFlags } from './flags.js';
import { tell, warn } from './output.js';
import { type Progress, startProgress } from './progress.js';

type Formats = typeof import('../formats/index.js');

/** Runs `read` on the named files with a progress line. The readers load only when they are needed. */
export async function reading<Result>(
  files: readonly string[],
  flags: ReadFlags & CostFlags,
  read: (
    formats: Formats,
    sources: Source[],
    options: ReadOptions,
    progress: Progress,
  ) => Promise<Result>,
): Promise<Result> {
  refuseInputTwice([...files, ...(flags.costs ?? []), flags.sites]);
  const formats = await import('../formats/index.js');
  const progress = await startProgress();
  const sources = files.map(sourceOf);
  const options: ReadOptions = {
    ...readOptionsAmong(flags),
    sites: flags.sites && sourceOf(flags.sites),
    onNote: tell,
    name: files.map(nameOf),
    onWarning: warn,
    onProgress: ({ bytesRead, totalBytes }) =>
      progress.update(
        totalBytes && bytesRead / totalBytes,
        `${grouped(Math.round(bytesRead / 1e6))} MB read`,
      ),
  };
  return read(formats, sources, options, progress).finally(() => progress.stop());
}

export function refuseInputTwice(files: readonly (string | undefined)[]): void {
  if (files.filter((file) => file === '-').length > 1)
    throw new CoverError('INVALID_OPTION', 'Standard input can be read only once. Give "-" once.');
}

export function sourceOf(file: string): Source {
  return file === '-' ? process.stdin : file;
}

export function nameOf(file: string): string {
  return file === '-' ? 'standard input' : file;
}

/**
 * Gives the costs of `sets`, from `--costs` or else the instance's `own`. It warns of costs that
 * name no set and of sets that have no cost. The result is undefined if no costs were asked for.
 */
export type CostMatcher = (
  sets: Iterable<string>,
  own?: Map<string, number>,
) => Map<string, number> | undefined;

/** Reads `--costs` now, so that a bad file is refused before any other work. */
export async function openCosts(flags: CostFlags & { encoding?: string }): Promise<CostMatcher> {
  const { costs: paths, encoding } = flags;
  if (paths === undefined && !flags.weighted && flags.costColumn === undefined)
    return () => undefined;
  const { matchCosts, readCostFiles, warnOfMissingCosts } =
    await import('../formats/read-costs.js');
  const options = { name: paths?.map(nameOf), encoding, onWarning: warn };
  const files = paths && (await readCostFiles(paths.map(sourceOf), options));
  return (sets, own = new Map()) => {
    if (files) return matchCosts(files, new Set(sets), warn, own);
    if (own.size === 0) return undefined;
    warnOfMissingCosts(new Set(sets), own, warn);
    return own;
  };
}

/** Reads a table of element and weight, or a JSON object, and warns of names that do not match. */
export async function readWeights(
  file: string,
  { encoding }: { encoding?: string },
  elements?: Iterable<string>,
): Promise<Map<string, number>> {
  const { matchWeights, readCostFiles } = await import('../formats/read-costs.js');
  const options = { name: nameOf(file), encoding, onWarning: warn };
  const files = await readCostFiles(sourceOf(file), options, 'weight');
  return matchWeights(files, new Set(elements ?? files.costs.keys()), warn);
}

/** A set with no cost counts as 1, which among measured costs can outweigh all the rest. */
export function warnOfMadeUpCost(
  { cover, cost }: { cover: readonly string[]; cost: number },
  costs: ReadonlyMap<string, number> | undefined,
): void {
  const madeUp = costs ? cover.filter((set) => !costs.has(set)) : [];
  if (madeUp.length === 0) return;
  warn(
    `Of the cost ${showCost(cost)}, ${grouped(madeUp.length)} is made up: no cost is given for ${examples(madeUp)}.`,
  );
}

/** Reads files to the instance that they leave live, with the costs and rules that flags ask for. */
export function readElements(
  files: readonly string[],
  flags: ReadFlags & CostFlags,
): Promise<Instance> {
  return reading(files, flags, async (formats, sources, options) => {
    const costsFor = await openCosts(flags);
    const instance = await formats.readInstance(sources, options);
    return { ...instance, costs: costsFor(setsIn(instance.elements), instance.costs) };
  });
}

/** As `readElements`, with ids turned into the integers that a search works on. */
export function readNumbered(
  files: readonly string[],
  flags: ReadFlags & CostFlags,
): Promise<Omit<Instance, 'elements'> & { named: NamedInstance }> {
  return reading(files, flags, async (_, sources, options) => {
    const costsFor = await openCosts(flags);
    const { readInto } = await import('../formats/instance.js');
    const builder = new (await import('../search/model/builder.js')).InstanceBuilder();
    const read = await readInto(builder, sources, options);
    const named = builder.build();
    return { ...read, named, costs: costsFor(named.setIds, read.costs) };
  });
}

function* setsIn(elements: Instance['elements']): Generator<string> {
  for (const sets of elements.values()) yield* sets;
}

export function tellRead(summary: ReadSummary): void {
  const { format, inserts, deletes, sets, setsExact, maxFrequency, examples: first } = summary;
  const elements =
    deletes === 0
      ? counted(inserts, 'element')
      : `${counted(inserts, 'insert')}, ${counted(deletes, 'delete')}`;
  const setCount = `${setsExact ? '' : 'at least '}${counted(sets, 'set')}`;
  tell(
    `Read ${format ?? 'nothing'}: ${elements}, ${setCount}, largest frequency ${grouped(maxFrequency)}.`,
  );
  if (inserts === 0) return;
  const [someElements, someSets] = [first.elements, first.sets].map((ids) =>
    ids.map(quote).join(' and '),
  );
  tell(`It has elements such as ${someElements}, sets such as ${someSets}.`);
}
