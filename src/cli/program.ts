import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addHistory } from './commands/history.js';
import { addImport } from './commands/import.js';
import { addReads } from './commands/reads.js';
import { addReport } from './commands/report.js';
import { addSearch } from './commands/search.js';
import { addSimulate } from './commands/simulate.js';
import { addUpkeep } from './commands/upkeep.js';
import { addWrites } from './commands/writes.js';
import { tell } from './output.js';

const EXAMPLES = `
Examples:
  coverlog solve tests.csv                 a small cover of a file
  coverlog import covers.db updates.jsonl  keep one as elements come and go
  coverlog cover covers.db --at 1200       what it was after 1,200 events

Exit status: 0 done; 1 a check failed or the store could not be used;
2 bad arguments or input.`;

export function buildProgram(): Command {
  const { version } = createRequire(import.meta.url)('coverlog/package.json') as {
    version: string;
  };
  const program = new Command('coverlog')
    .description(
      'Keeps a small family of sets that covers a changing universe, and its whole history.',
    )
    .version(version)
    // Otherwise an id such as -Verbose would be taken for -V, and its command silently dropped.
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError(
      'Add --help to see how it is used. Put -- before ids that start with a dash.',
    )
    .configureOutput({
      outputError: (text) =>
        text
          .trimEnd()
          .split(/\n(?=\(Did you mean)/)
          .forEach(tell),
    })
    .addHelpText('after', EXAMPLES);

  program.commandsGroup('Write:');
  addImport(program);
  addWrites(program);
  program.commandsGroup('Read:');
  addReads(program);
  addHistory(program);
  addReport(program);
  program.commandsGroup('Search:');
  addSearch(program);
  program.commandsGroup('Upkeep:');
  addUpkeep(program);
  program.commandsGroup('Other:');
  addSimulate(program);
  return program.helpCommand('help [command]', 'show how a command is used');
}
