import type { Command } from 'commander';
import { atIndex } from '../../model/errors.js';
import { counted, grouped } from '../../model/text.js';
import type { CostSummary } from '../../network/index.js';
import { type LocatedUpdates, batchesOf, inBatchesOf, located } from '../batches.js';
import { plainCommand, type ReadFlags, withReadFlags } from '../flags.js';
import { print } from '../output.js';
import { startProgress } from '../progress.js';
import { reading, tellRead } from '../reading.js';

interface SimulateFlags extends ReadFlags {
  json?: boolean;
  seed?: string;
}

export function addSimulate(program: Command): void {
  const command = plainCommand(
    program,
    'simulate',
    "run files through the paper's message-passing protocol",
  );
  withReadFlags(
    command.option('--seed <text>', 'the seed of the processors (default: "coverlog")'),
  ).action(runSimulate);
}

async function runSimulate(files: string[], flags: SimulateFlags): Promise<void> {
  // Read whole, since the processors must know f from the start.
  let whole: LocatedUpdates = { updates: [], placeOf: () => undefined };
  const summary = await reading(files, flags, async (formats, sources, options) => {
    const reader = formats.readUpdates(sources, options);
    for await (const batch of inBatchesOf(Infinity, batchesOf(reader))) whole = batch;
    return reader.summary();
  });
  tellRead(summary);

  const { Simulator } = await import('../../network/index.js');
  const network = new Simulator({
    maxFrequency: Math.max(1, summary.maxFrequency),
    seed: flags.seed,
  });
  const progress = await startProgress();
  whole.updates.forEach((update, index) => {
    try {
      if (update.op === 'insert') network.insert(update.element, update.sets);
      else network.delete(update.element);
    } catch (error) {
      progress.stop();
      throw located(atIndex(error, index), whole, 0);
    }
    progress.update(index / whole.updates.length, 'simulating');
  });
  progress.stop();

  const result = {
    coverSize: network.cover().length,
    lowerBound: network.matching().length,
    ...network.stats(),
  };
  const perUpdate = ({ mean, worst }: CostSummary): string =>
    `mean ${mean.toFixed(2)}, worst ${grouped(worst)}`;
  await print(flags, result, () => [
    `Updates              ${grouped(result.updates)}`,
    `Cover                ${counted(result.coverSize, 'set')}, from ${counted(result.lowerBound, 'matched element')}`,
    `Messages per update  ${perUpdate(result.messages)}`,
    `Rounds per update    ${perUpdate(result.rounds)}`,
  ]);
}
