import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addCheck } from './commands/check.js';
import { addCosts } from './commands/costs.js';
import { addHistory } from './commands/history.js';
import { addImport } from './commands/import.js';
import { addReads } from './commands/reads.js';
import { addReport } from './commands/report.js';
import { addSearch } from './commands/search.js';
import { addServe } from './commands/serve.js';
import { addSimulate } from './commands/simulate.js';
import { addSolve } from './commands/solve.js';
import { addStatus } from './commands/status.js';
import { addSync } from './commands/sync.js';
import { addTest } from './commands/test.js';
import { addUpkeep } from './commands/upkeep.js';
import { addWrites } from './commands/writes.js';
import { exitCodeFor, printAsJson } from './failure.js';
import { results, tell } from './output.js';

const COMMANDS_BY_JOB = {
  'Run the tests that a change can affect:': ['test'],
  'Answer from files, with no store:': ['solve', 'check'],
  'Keep a store up to date:': ['sync', 'import', 'insert', 'delete', 'replace', 'remove-set'],
  'Steer its cover:': ['cost', 'pin', 'ban', 'release', 'optimize'],
  'Ask it, now or at any past point:': [
    'cover',
    'status',
    'why',
    'prove',
    'choose',
    'rank',
    'export',
  ],
  'Follow its history:': ['log', 'diff', 'tag', 'report'],
  'Use it from any language:': ['serve'],
  'Look after it:': ['verify', 'backup', 'copy', 'archive', 'snapshot'],
  'Other:': ['simulate'],
};

const EXAMPLES = `
Examples:
  coverlog solve lcov.info --costs junit.xml    the fastest tests that run every line
  coverlog sync tests.db lcov.info --optimize   keep that choice as the code changes
  coverlog cover tests.db --at 2030-01-31       what it was on that day

Exit status: 0 done; 1 a check failed or the store could not be used;
2 bad arguments or input.`;

/** Runs one command line. If it fails, this reports why and gives the exit status. */
export async function runProgram(args: readonly string[]): Promise<number | undefined> {
  results.arePrinted = false;
  try {
    await buildProgram().parseAsync(args, { from: 'user' });
    return undefined;
  } catch (error) {
    // The arguments may be what failed, so they are looked through here, and not parsed.
    const wantsJson = args.find((word) => word === '--json' || word === '--') === '--json';
    if (wantsJson && !results.arePrinted) printAsJson(error);
    return exitCodeFor(error);
  }
}

export function buildProgram(): Command {
  const { version } = createRequire(import.meta.url)('coverlog/package.json') as {
    version: string;
  };
  const program = new Command('coverlog')
    .description(
      'Chooses cheap sets (say, tests) that cover every element (say, each line of code), keeps the ' +
        'choice up to date, and remembers its whole history.',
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

  addImport(program);
  addSync(program);
  addTest(program);
  addWrites(program);
  addCosts(program);
  addReads(program);
  addHistory(program);
  addReport(program);
  addSearch(program);
  addUpkeep(program);
  addStatus(program);
  addSolve(program);
  addCheck(program);
  addServe(program);
  addSimulate(program);
  groupByJob(program);
  program.commandsGroup('Other:');
  return program.helpCommand('help [command]', 'show how a command is used');
}

// Help lists commands, and their groups, in the order of `program.commands`.
function groupByJob(program: Command): void {
  const order = Object.values(COMMANDS_BY_JOB).flat();
  const commands = program.commands as Command[];
  commands.sort((one, other) => order.indexOf(one.name()) - order.indexOf(other.name()));
  for (const [job, names] of Object.entries(COMMANDS_BY_JOB)) {
    for (const command of commands) if (names.includes(command.name())) command.helpGroup(job);
  }
}
