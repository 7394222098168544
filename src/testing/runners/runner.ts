import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Project } from '../project.js';

export type RunnerName = 'pytest' | 'vitest' | 'jest' | 'node';

export interface Invocation {
  command: string[];
  /** Variables to set for it. */
  env?: NodeJS.ProcessEnv;
}

/** All that is particular to one test runner, but for its plugin. */
export interface Runner {
  name: RunnerName;
  /** Whether a command names this runner. */
  isNamedBy(words: string[]): boolean;
  /** Whether a project looks as if it uses it. */
  isUsedBy(project: Project): boolean;
  defaultCommand(project: Project): string[];
  /** The files whose code is recorded as it runs. */
  code: RegExp;
  /** Whether a file of code may affect tests that never load it. */
  isSetUp(file: string, project: Project): boolean;
  facts?(project: Project): Record<string, string>;
  /** Flags that choose tests or change the output, but change no result: alone, and with a value. */
  neutral: { alone: RegExp; valued: RegExp };
  /** Arguments that make a run leave out a part of a test file. */
  narrowing?: RegExp;
  /** The command with the plugin added. `folder` is for this run's files. */
  withPlugin(invocation: Invocation, project: Project, folder: string): Invocation;
}

/** A file of the installed package. The command line is bundled, so its own path does not tell. */
export function packagePath(...names: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('coverlog/package.json')), ...names);
}

/** Adds flags for the runner, which npm passes on only after `--`, and a runner reads only before it. */
export function withFlags(runner: Runner, command: string[], flags: string[]): string[] {
  if (/^npm(\.cmd)?$/.test(command[0]))
    return [...command, ...(command.includes('--') ? [] : ['--']), ...flags];
  // A `--` before the runner's name belongs to a program that starts it.
  const start = command.findIndex((word) => runner.isNamedBy([word]));
  const end = command.indexOf('--', Math.max(start, 0));
  return command.toSpliced(end < 0 ? command.length : end, 0, ...flags);
}

/** Whether a word is this program, by its name or by a path. */
export function names(program: string): (words: string[]) => boolean {
  const pattern = new RegExp(`(^|[\\\\/])(${program})(\\.(exe|cmd|[cm]?js))?$`);
  return (words) => words.some((word) => pattern.test(word));
}
