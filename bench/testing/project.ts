import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { inScratch } from '../measure.js';

export interface ProjectOptions {
  project?: string;
  testCommand?: string;
  work?: string;
}

export type Runner = 'pytest' | 'vitest' | 'jest' | 'node';

export interface Finished {
  /** Null if the command was stopped at a limit. */
  status: number | null;
  stdout: string;
  stderr: string;
  seconds: number;
  cpuSeconds: number;
}

/** The Python files are not compiled, so they stay in the source folder. */
export const PYTHON_FOLDER = fileURLToPath(new URL('../../../bench/testing', import.meta.url));

const LONGEST_RUN_SECONDS = 900;
/** A deadlock uses no CPU time, so a run also ends after this many times its CPU limit. */
const LONGEST_WAIT_FACTOR = 10;
/** A limit on CPU time stops a busy loop just as soon on a loaded machine as on an idle one. */
const LIMIT_AND_TIME = 'ulimit -t "$0"; "$@"; status=$?; times >&3; exit $status';
const FIRST_SIGNAL_STATUS = 128;

/** A copy of someone's project, which the benchmark may change. */
export class Project {
  readonly name: string;
  readonly folder: string;
  readonly command: string[];
  readonly runner: Runner;
  readonly #work: string;

  constructor(original: string, testCommand: string, work: string) {
    this.#work = resolve(work);
    this.folder = this.workFile('copy');
    this.command = testCommand.split(' ');
    this.runner = (/pytest|vitest|jest/.exec(testCommand)?.[0] as Runner) ?? 'node';
    mkdirSync(work, { recursive: true });
    if (!existsSync(this.folder)) {
      cpSync(original, this.folder, { recursive: true, verbatimSymlinks: true });
    }
    const commit = execFileSync('git', ['rev-parse', '--short', 'HEAD'], { cwd: original });
    this.name = `${basename(resolve(original))} ${commit.toString().trim()}`;
    const measured = `${this.name}: ${testCommand}`;
    if (!existsSync(this.workFile('project.txt'))) {
      writeFileSync(this.workFile('project.txt'), measured);
    } else if (readFileSync(this.workFile('project.txt'), 'utf8') !== measured) {
      throw new Error(`${work} holds the results of another project, commit or command`);
    }
    // An interrupted run may have left a bug in the copy, or another commit.
    this.git('reset', '--quiet', '--hard', commit.toString().trim());
  }

  workFile(name: string): string {
    return join(this.#work, name);
  }

  git(...args: string[]): string[] {
    const output = execFileSync('git', args, { cwd: this.folder, encoding: 'utf8' });
    return output.split('\n').filter(Boolean);
  }

  async run(command: string[], { env = {}, cpuLimit = Infinity } = {}): Promise<Finished> {
    const limit = cpuLimit === Infinity ? 'unlimited' : String(Math.ceil(cpuLimit));
    const start = performance.now();
    const child = spawn('sh', ['-c', LIMIT_AND_TIME, limit, ...command], {
      cwd: this.folder,
      env: { ...process.env, NO_COLOR: '1', ...env },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      // Its own process group lets the timer end the runner's workers too.
      detached: true,
    });
    const patience = Math.min(LONGEST_WAIT_FACTOR * cpuLimit, LONGEST_RUN_SECONDS);
    const timer = setTimeout(() => process.kill(-child.pid!, 'SIGKILL'), 1000 * patience);
    const [[status], stdout, stderr, times] = await Promise.all([
      once(child, 'close'),
      ...child.stdio.slice(1).map((stream) => text(stream as Readable)),
    ]);
    clearTimeout(timer);
    let cpuSeconds = 0;
    for (const [, minutes, seconds] of times.matchAll(/(\d+)m([\d.]+)s/g)) {
      cpuSeconds += 60 * Number(minutes) + Number(seconds);
    }
    return {
      status: status > FIRST_SIGNAL_STATUS ? null : status,
      stdout,
      stderr,
      seconds: (performance.now() - start) / 1000,
      cpuSeconds,
    };
  }

  /** Runs a command that has to succeed. */
  async succeed(command: string[], env = {}): Promise<Finished> {
    const finished = await this.run(command, { env });
    if (finished.status === 0) return finished;
    throw new Error(`${command.join(' ')} failed:\n${finished.stdout}\n${finished.stderr}`);
  }

  /** Works a result out once, and keeps it in the work folder for later runs. */
  async remembered<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const file = this.workFile(`results/${encodeURIComponent(name)}.json`);
    if (existsSync(file)) return JSON.parse(readFileSync(file, 'utf8'));
    const result = await work();
    mkdirSync(this.workFile('results'), { recursive: true });
    writeFileSync(file, JSON.stringify(result));
    return result;
  }
}

export async function inCopy(
  { project, testCommand, work }: ProjectOptions,
  measure: (project: Project) => Promise<void>,
): Promise<void> {
  if (!project || !testCommand) throw new Error('This section needs --project and --test-command');
  await inScratch((scratch) => measure(new Project(project, testCommand, work ?? scratch)));
}

/** The environment in which Python also finds the modules of a folder. */
export function withPythonPath(folder: string): { PYTHONPATH: string } {
  return { PYTHONPATH: [process.env.PYTHONPATH, resolve(folder)].filter(Boolean).join(':') };
}
