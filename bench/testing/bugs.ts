import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import picomatch from 'picomatch';
import seedrandom from 'seedrandom';
import type { Edit, Place } from './edit.js';
import { type Project, PYTHON_FOLDER } from './project.js';
import { scriptEdits } from './script-edits.js';
import { runPassingSuite, runSuite } from './suite.js';

/** An edit that the whole suite finds, with the tests that it makes fail. */
export interface Bug extends Edit {
  failed: string[];
}

export interface PlantingOptions {
  bugs?: string;
  plant?: string[];
  quickFlags?: string;
}

type Verdict = 'found' | 'passed' | 'hung' | 'no test failed';

const DEFAULT_GLOBS = ['src/**', '{test,tests,__tests__}/**/*.{json,txt,snap}'];
/** Functions come last, and make up for any place that has too few bugs. */
const SHARES: [Place, number][] = [
  ['data', 0.1],
  ['top level', 0.2],
  ['function', 1],
];
const MOST_TRIES_FOR_EACH_BUG = 4;
/** A run is taken to hang after this many times the CPU time of a passing one. */
const HANG_FACTOR = 4;

/** Changes the first letter of a word. */
function dataEdits(file: string, source: string): Edit[] {
  return [...source.matchAll(/(?<![\w\\])[a-y][a-z]{2}/g)].map(({ index }) => ({
    file,
    start: index,
    end: index + 1,
    text: 'z',
    place: 'data',
  }));
}

/** Every possible edit, in an order that depends only on the project. */
async function shuffledEdits(project: Project, globs: string[]): Promise<Edit[]> {
  const isPlanted = picomatch(globs);
  const files = project.git('ls-files').filter((file) => isPlanted(file));
  const python = files.filter((file) => file.endsWith('.py'));
  const edits = files
    .filter((file) => !python.includes(file))
    .flatMap((file) => {
      const editsOf = /\.[cm]?[jt]sx?$/.test(file) ? scriptEdits : dataEdits;
      return editsOf(file, readFileSync(join(project.folder, file), 'utf8'));
    });
  const script = join(PYTHON_FOLDER, 'python_edits.py');
  const pythonEdits: Edit[] =
    python.length > 0
      ? JSON.parse((await project.succeed(['python3', script, ...python])).stdout)
      : [];
  const random = seedrandom('bugs');
  const editsIn = new Map<string, number>();
  for (const { file } of edits) editsIn.set(file, (editsIn.get(file) ?? 0) + 1);
  // Each data file is as likely as the others, or one large file would get nearly every try.
  const delay = ({ file, place }: Edit) => (place === 'data' ? editsIn.get(file)! : 1);
  return [...edits, ...pythonEdits]
    .map((edit) => ({ edit, key: random() * delay(edit) }))
    .toSorted((one, other) => one.key - other.key)
    .map(({ edit }) => edit);
}

export function nameOf({ file, start, end, text }: Edit): string {
  return `${file} ${start}-${end} ${text.slice(0, 2)}`;
}

export function describe(project: Project, { file, start, end, text }: Edit): string {
  const source = readFileSync(join(project.folder, file), 'utf8');
  const brief = (code: string) => JSON.stringify(code.replaceAll(/\s+/g, ' ').slice(0, 40));
  const line = source.slice(0, start).split('\n').length;
  return `${file}:${line} ${brief(source.slice(start, end))} to ${brief(text)}`;
}

export async function withEdit<Result>(
  project: Project,
  { file, start, end, text }: Edit,
  work: () => Promise<Result>,
): Promise<Result> {
  const path = join(project.folder, file);
  const source = readFileSync(path, 'utf8');
  const write = (content: string) => {
    writeFileSync(path, content);
    // Python would trust compiled code from a file of the same size, written in the same second.
    rmSync(join(dirname(path), '__pycache__'), { recursive: true, force: true });
  };
  write(source.slice(0, start) + text + source.slice(end));
  return work().finally(() => write(source));
}

/** Tries edits one at a time, each against the whole suite, until enough have made a test fail. */
export async function findBugs(project: Project, options: PlantingOptions) {
  const wanted = Number(options.bugs ?? 100);
  const flags = options.quickFlags?.split(' ') ?? [];
  const passingSeconds = await project.remembered(
    'passing run',
    async () => (await runPassingSuite(project, flags)).cpuSeconds,
  );

  async function judge(): Promise<{ verdict: Verdict; failed: string[] }> {
    const { status, outcomes } = await runSuite(project, flags, HANG_FACTOR * passingSeconds);
    const failed = outcomes.filter((outcome) => outcome.failed).map(({ test }) => test);
    if (status === null) return { verdict: 'hung', failed };
    if (status === 0) return { verdict: 'passed', failed };
    return { verdict: failed.length > 0 ? 'found' : 'no test failed', failed };
  }

  const edits = await shuffledEdits(project, options.plant ?? DEFAULT_GLOBS);
  const bugs: Bug[] = [];
  const tries: { place: Place; verdict: Verdict }[] = [];
  for (const [place, share] of SHARES) {
    const enough = Math.min(wanted, bugs.length + share * wanted);
    const mostTries = MOST_TRIES_FOR_EACH_BUG * share * wanted;
    for (const edit of edits.filter((one) => one.place === place).slice(0, mostTries)) {
      if (bugs.length >= enough) break;
      const { verdict, failed } = await project.remembered(`suite ${nameOf(edit)}`, () =>
        withEdit(project, edit, judge),
      );
      tries.push({ place, verdict });
      if (verdict === 'found') bugs.push({ ...edit, failed });
    }
  }
  return { bugs, tries };
}
