// A small project in a folder of its own, on which the built `coverlog test` is run.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/index.js';
import { CLI } from '../support/cli.js';

/** A file's new text, a replacement within it, or null to delete it. */
export type Edits = Record<string, string | [string, string] | null>;

const RUNNERS = resolve('test/testing/runners/node_modules');
/** COVERLOG_PYTHON tries another interpreter, with its own pytest and coverage.py. */
export const PYTHON =
  process.env.COVERLOG_PYTHON ??
  ['/usr/bin/python3', 'python3'].find(
    (command) => spawnSync(command, ['-c', 'import coverage, pytest_cov, xdist']).status === 0,
  );

function describeIf(isThere: boolean, variable: string, missing: string) {
  return (title: string, define: () => void) => {
    if (isThere) return describe(title, define);
    return test(title, ({ skip }) => {
      if (process.env[variable] === '1') throw new Error(missing);
      skip(missing);
    });
  };
}

export const describePytest = describeIf(
  PYTHON !== undefined,
  'COVERLOG_REQUIRE_PYTEST',
  'On Debian, install python3-pytest-cov and python3-pytest-xdist.',
);
export const describeRunners = describeIf(
  existsSync(RUNNERS),
  'COVERLOG_REQUIRE_RUNNERS',
  'Run: npm ci --prefix test/testing/runners',
);

export class Project {
  root = realpathSync(mkdtempSync(join(tmpdir(), 'coverlog a project-')));
  /** Where coverlog is run. */
  folder = '.';
  command: string[];
  env: NodeJS.ProcessEnv = {};

  constructor(files: Edits, command: string[] = []) {
    this.command = command;
    this.edit(files);
  }

  /** Links the runners in, as if they were installed here. Ours is Vitest 4, and the runners' is 3. */
  withRunners({ vitest = 4, jest = 30 } = {}) {
    mkdirSync(this.path('node_modules/.bin'), { recursive: true });
    const link = (from: string, name: string) =>
      symlinkSync(join(from, name), this.path('node_modules', name));
    for (const name of ['vitest', '.bin/vitest'])
      link(vitest === 4 ? resolve('node_modules') : RUNNERS, name);
    if (!existsSync(RUNNERS)) return this;
    for (const name of readdirSync(RUNNERS))
      if (!name.startsWith('.') && name !== 'vitest') link(RUNNERS, name);
    const program = join(RUNNERS, jest === 30 ? 'jest' : `jest-${jest}`, 'bin/jest.js');
    symlinkSync(program, this.path('node_modules/.bin/jest'));
    return this;
  }

  path(...names: string[]) {
    return join(this.root, ...names);
  }

  /** Gives the edits that undo these. */
  edit(edits: Edits): Edits {
    const undo: Edits = {};
    for (const [name, edit] of Object.entries(edits)) {
      const before = existsSync(this.path(name)) ? readFileSync(this.path(name), 'utf8') : null;
      undo[name] = before;
      mkdirSync(dirname(this.path(name)), { recursive: true });
      if (Array.isArray(edit)) expect(before).toContain(edit[0]);
      if (edit === null) rmSync(this.path(name));
      else
        writeFileSync(
          this.path(name),
          Array.isArray(edit) ? before!.replace(edit[0], () => edit[1]) : edit,
        );
    }
    return undo;
  }

  git(...args: string[]) {
    const user = ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid'];
    return execFileSync('git', [...user, ...args], {
      cwd: this.root,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  }

  /** Starts any command of coverlog's, in a process group of its own, as a terminal does. */
  start(args: string[]) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('VITEST'));
    const env = { ...Object.fromEntries(inherited), NO_COLOR: '1', CI: '', ...this.env };
    const child = spawn(process.execPath, [CLI, ...args], {
      cwd: this.path(this.folder),
      env,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.on('data', (text) => (output.stdout += text));
    child.stderr.on('data', (text) => (output.stderr += text));
    const done = new Promise<{ code: number | null } & typeof output>((finish) =>
      child.on('close', (code) => finish({ code, ...output })),
    );
    return { signal: (name: NodeJS.Signals) => process.kill(-child.pid!, name), done };
  }

  coverlog(...args: string[]) {
    return this.start(args).done;
  }

  /** `extra` is added to the runner's command. */
  async test(flags: string[] = [], extra: string[] = []) {
    const { code, stdout, stderr } = await this.coverlog(
      'test',
      '--json',
      ...flags,
      '--',
      ...this.command,
      ...extra,
    );
    expect(stdout, stderr).toMatch(/^\{"tests"/);
    const result: { tests: number; stale: { test: string; why: string }[] } & Record<
      'ran' | 'failed' | 'deferred',
      string[]
    > = JSON.parse(stdout);
    return { ...result, code, stderr };
  }

  /** Runs what is stale, which must pass, and gives the tests that ran. */
  async pass(flags: string[] = [], extra: string[] = []) {
    const { code, stderr, ran } = await this.test(flags, extra);
    expect(code, stderr).toBe(0);
    expect(stderr).not.toContain('warning: ');
    return ran.sort();
  }

  async stale(extra: string[] = []) {
    return (await this.test(['--dry-run'], extra)).stale.map((one) => one.test).sort();
  }

  async staleAfter(edits: Edits, extra: string[] = []) {
    const undo = this.edit(edits);
    return this.stale(extra).finally(() => this.edit(undo));
  }

  async records(db = '.coverlog/tests.db') {
    const store = await openStore(this.path(db), { readOnly: true });
    const records = Object.fromEntries(store.sets().map((set) => [set, store.elementsOf(set)]));
    await store.close();
    return records;
  }

  async waitFor(name: string) {
    while (!existsSync(this.path(name))) await setTimeout(20);
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true });
  }
}

/** A project that is removed when the test ends. */
export function project(files: Edits, command: string[] = []) {
  const made = new Project(files, command);
  onTestFinished(() => made.remove());
  return made;
}

export type Change = [title: string, edits: Edits, stale: string[], extra?: string[]];

/** Records a project once, and then checks what each change by itself makes stale. */
export function testChanges(make: () => Project, all: string[], changes: Change[]) {
  let recorded: Project;
  beforeAll(async () => {
    recorded = make();
    expect(await recorded.pass()).toEqual(all.toSorted());
  });
  afterAll(() => recorded?.remove());
  test.for(changes)('%s', async ([, edits, stale, extra]) => {
    expect(await recorded.staleAfter(edits, extra)).toEqual(stale.toSorted());
  });
}
