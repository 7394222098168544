#!/usr/bin/env node
import { exitCodeFor } from './failure.js';
import { buildProgram } from './program.js';

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(error.code === 'EPIPE' ? process.exitCode : exitCodeFor(error));
});
process.stderr.on('error', () => {});

try {
  await buildProgram().parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
  // Standard input may still be open, and would keep us waiting.
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
