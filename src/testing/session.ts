// One run of the runner: coverlog's side of plugins/channel.cts.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  createReadStream,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { CoverError } from '../index.js';
import { quote } from '../model/text.js';
import type { Project } from './project.js';
import type { Listing, Plan, Recorded, Report, Request, Script } from './protocol.js';
import type { Launch } from './runners/detect.js';

const POLL_MS = 5;
const SCRIPTS_POLL_MS = 100;
/** Ctrl-C in a terminal reaches the runner too. It gets this long to stop before it is told again. */
const GRACE_MS = 1000;

interface StartOptions extends Pick<Request, 'cache' | 'isDryRun'> {
  /** The descriptor that the runner's standard output goes to. */
  output: number;
  signal: AbortSignal;
}

function binFolders(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : binFolders(dirname(folder));
  return [join(folder, 'node_modules', '.bin'), ...above];
}

export class Session {
  readonly #folder = mkdtempSync(join(tmpdir(), 'coverlog-test-'));
  #child: ChildProcess | undefined;
  #exit: Promise<number> | undefined;
  #hasEnded = false;

  async start(
    launch: Launch,
    project: Project,
    { output, signal, ...rest }: StartOptions,
  ): Promise<void> {
    signal.throwIfAborted();
    const request: Request = { pid: process.pid, root: project.root, top: project.top, ...rest };
    this.#publish('request.json', request);
    const { command, env } = launch.runner.withPlugin(launch, project, this.#folder);
    const child = spawn(command[0], command.slice(1), {
      cwd: project.root,
      stdio: ['inherit', output, 'inherit'],
      env: {
        ...process.env,
        PATH: [...binFolders(project.root), process.env.PATH].join(delimiter),
        // Otherwise, when a test of Node's runs coverlog, Node would run no files.
        NODE_TEST_CONTEXT: undefined,
        ...launch.env,
        ...env,
        COVERLOG_RUN: this.#folder,
      },
    });
    this.#child = child;
    signal.addEventListener(
      'abort',
      () => void setTimeout(GRACE_MS, 0, { ref: false }).then(() => child.kill('SIGINT')),
    );
    this.#exit = new Promise((resolve) => {
      child.on('exit', (code, name) => {
        this.#hasEnded = true;
        resolve(code ?? 128 + constants.signals[name!]);
      });
    });
    await once(child, 'spawn').catch((cause: unknown) => {
      throw new CoverError(
        'INVALID_OPTION',
        `${quote(command[0])} could not be started. Is it installed?`,
        { cause },
      );
    });
  }

  /** Undefined if the runner ends without having listed its tests. */
  async listing(): Promise<Listing | undefined> {
    while (!existsSync(join(this.#folder, 'listing.json'))) {
      if (this.#hasEnded) return undefined;
      await setTimeout(POLL_MS);
    }
    return this.#read('listing.json');
  }

  nameRecorded(files: Recorded): void {
    this.#publish('recorded.json', files);
  }

  answer(plan: Plan): void {
    this.#publish('plan.json', plan);
  }

  /** Gives the exit code. Meanwhile `onScript` hears of each script, so that parsing need not wait. */
  async finish(onScript?: (name: string, script: Script) => void): Promise<number> {
    const heard = new Set<string>();
    for (let isLast = false; !isLast;) {
      await Promise.race([this.#exit, setTimeout(SCRIPTS_POLL_MS, 0, { ref: false })]);
      isLast = this.#hasEnded;
      for (const name of readdirSync(this.#folder)) {
        if (name.endsWith('.script') && !heard.has(name)) onScript?.(name, this.#read(name));
        heard.add(name);
      }
    }
    return this.#exit!;
  }

  async *reports(): AsyncGenerator<Report> {
    for (const name of readdirSync(this.#folder).filter((one) => one.endsWith('.reports'))) {
      for await (const line of createInterface(createReadStream(join(this.#folder, name)))) {
        try {
          yield JSON.parse(line) as Report;
        } catch {
          // Its writer was killed part of the way through, so a trace may be missing.
          yield { kind: 'doubt' };
        }
      }
    }
  }

  close(): void {
    if (!this.#hasEnded) this.#child?.kill();
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #read<Value>(name: string): Value {
    return JSON.parse(readFileSync(join(this.#folder, name), 'utf8')) as Value;
  }

  #publish(name: string, value: unknown): void {
    writeFileSync(join(this.#folder, 'draft'), JSON.stringify(value));
    renameSync(join(this.#folder, 'draft'), join(this.#folder, name));
  }
}
