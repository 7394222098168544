import type { Command } from 'commander';
import { CoverError, type Store } from '../../index.js';
import {
  cost,
  type CostFlags,
  costsOption,
  storeCommand,
  withWriteFlags,
  type WriteFlags,
} from '../flags.js';
import { openCosts } from '../reading.js';
import { warnOfUnknownSets } from '../unknown-sets.js';
import { runWrite } from './writes.js';

const DEFAULT = 'default';

const RULE_COMMANDS = [
  ['pin', 'keep sets in the cover'],
  ['ban', 'keep sets out of the cover'],
  ['release', 'lift the pin or the ban of sets'],
] as const;

export function addCosts(program: Command): void {
  const command = storeCommand(program, 'cost', 'give one set its cost, or many from a file')
    .argument('[set]')
    .argument('[cost]', `0 or more, or "${DEFAULT}" for 1`, (text) =>
      text === DEFAULT ? text : cost(text),
    )
    .addOption(costsOption())
    .option('--encoding <name>', 'for a file with no byte-order mark (default: UTF-8)');
  withWriteFlags(command).action(runCost);

  for (const [op, description] of RULE_COMMANDS) {
    withWriteFlags(storeCommand(program, op, description))
      .argument('<set...>')
      .action((location: string, sets: string[], flags: WriteFlags) =>
        runWrite(location, flags, (store, options) => {
          const { pinned, banned } = store.rules();
          // Do not warn of a mistyped name when the rule of an empty set is lifted.
          warnOfUnknown(store, sets, op === 'release' ? [...pinned, ...banned] : []);
          return store.setRules(op, sets, options);
        }),
      );
  }
}

async function runCost(
  location: string,
  set: string | undefined,
  value: number | typeof DEFAULT | undefined,
  flags: WriteFlags & CostFlags,
): Promise<void> {
  if (set !== undefined && value !== undefined && flags.costs === undefined) {
    return runWrite(location, flags, (store, options) => {
      if (value !== DEFAULT) warnOfUnknown(store, [set]);
      return store.setCosts([[set, value === DEFAULT ? null : value]], options);
    });
  }
  if (set !== undefined || flags.costs === undefined) {
    throw new CoverError('INVALID_OPTION', 'Give either a set and its cost, or --costs FILE.');
  }
  const costsFor = await openCosts(flags);
  return runWrite(location, flags, (store, options) =>
    store.setCosts(costsFor(store.sets()) ?? [], options),
  );
}

function warnOfUnknown(store: Store, sets: readonly string[], alsoKnown: string[] = []): void {
  warnOfUnknownSets(sets, new Set([...store.sets(), ...alsoKnown]));
}
