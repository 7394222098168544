#!/usr/bin/env node
import { exitCodeFor } from './failure.js';
import { runProgram } from './program.js';

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(error.code === 'EPIPE' ? process.exitCode : exitCodeFor(error));
});
process.stderr.on('error', () => {});

const failure = await runProgram(process.argv.slice(2));
if (failure !== undefined) {
  process.exitCode = failure;
  // Standard input may still be open, and would keep us waiting.
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
