import { counted, examples, quote, sourceFileOf } from '../../model/text.js';
import type { CheckedUpdate } from '../../model/update.js';
import type { Cursor } from '../cursor.js';
import type { ReadOptions } from '../options.js';
import { Contexts } from './contexts.js';
import { PathFilter } from './globs.js';
import { plainPath } from './paths.js';

const TEST_FOLDER = /^(?:.*\/)?(?:tests?|specs?|__tests__)(?=\/)/;
const TEST_FILE = /[._-](?:test|spec)\.\w+$|Tests?\.\w+$|(?<=^|\/)test_(?=[^/]*$)/;

/** What coverage files have in common: the filter of paths, and the mistakes that they invite. */
export class CoverageChecks {
  readonly filter: PathFilter;
  /** The files that were coverage. */
  readonly files = new Set<Cursor>();
  readonly contexts = new Contexts();
  sawBranch = false;
  readonly #options: ReadOptions;
  readonly #fileOfTest = new Map<string, Cursor>();
  readonly #sharedNames = new Set<string>();
  readonly #branchesOfPath = new Map<string, number>();
  #renumberedPath: string | undefined;
  /** For each source file, the sets that are the only one to run some line of it. */
  readonly #neededFor = new Map<string, Set<string>>();
  /** The source files that a test from elsewhere, or a doctest, runs. */
  readonly #testedPaths = new Set<string>();
  #sawSharedLine = false;

  constructor(options: ReadOptions) {
    this.#options = options;
    this.filter = new PathFilter(options);
  }

  noteTestName(cursor: Cursor, name: string): void {
    if ((this.#fileOfTest.get(name) ?? cursor) !== cursor) this.#sharedNames.add(name);
    this.#fileOfTest.set(name, cursor);
  }

  /** Every run should list the same branches for a path, taken or not. `digest` stands for that list. */
  noteBranchList(path: string, digest: number): void {
    if ((this.#branchesOfPath.get(path) ?? digest) !== digest) this.#renumberedPath ??= path;
    this.#branchesOfPath.set(path, digest);
  }

  noteElements(updates: readonly CheckedUpdate[]): void {
    if (this.files.size === 0) return;
    for (const update of updates) {
      if (update.op !== 'insert') continue;
      const [path, { sets }] = [sourceFileOf(update.element) ?? '', update];
      if (!this.#testedPaths.has(path) && !sets.every((set) => isWrittenIn(path, set)))
        this.#testedPaths.add(path);
      if (sets.length > 1) this.#sawSharedLine = true;
      else this.#neededFor.set(path, (this.#neededFor.get(path) ?? new Set()).add(sets[0]));
    }
  }

  /** The warnings that need all files to have been read. `sets` is how many sets they named. */
  *warnings(sets: number): Generator<string> {
    yield* this.filter.warnings();
    if (this.files.size === 0) return;
    if (this.#sharedNames.size > 0) {
      yield `Several files share the test name ${examples([...this.#sharedNames])}, and each name is one set. If each file is a test, pass --set-per-file.`;
    } else if (sets === 1 && !this.#options.partial) {
      yield 'The coverage names only one test. To choose among tests, give one file for each, or name them in TN: lines.';
    }
    if (!this.contexts.isEmpty && !this.#sawSharedLine && sets > (this.#options.partial ? 1 : 0))
      yield "No line was run by two tests. coverage.py's sysmon core, the default from Python 3.14, credits each line to its first test alone, so tests may be missing. Record again with COVERAGE_CORE=ctrace.";
    if (this.#options.branches && !this.sawBranch)
      yield 'The files hold no branch that was taken, so --branches adds nothing. Record branch coverage too.';
    if (this.#renumberedPath !== undefined) {
      yield `Runs number the branches of ${quote(this.#renumberedPath)} differently, as c8 and Node's own coverage do, so --branches cannot tell them apart. Record with Jest, Vitest or \`c8 --experimental-monocart\`.`;
    }
    if (sets > 1) yield* this.#warningOfTestFiles();
  }

  *#warningOfTestFiles(): Generator<string> {
    const paths = [...this.#neededFor.keys()];
    const setsFor = (some: string[]): Set<string> =>
      new Set(some.flatMap((path) => [...this.#neededFor.get(path)!]));
    const isTestFile = (path: string): boolean =>
      testGlob(path) !== undefined || !this.#testedPaths.has(path);
    const testFiles = paths.filter(isTestFile);
    const neededForCode = setsFor(paths.filter((path) => !isTestFile(path)));
    const needless = [...setsFor(testFiles)].filter((set) => !neededForCode.has(set));
    if (needless.length === 0) return;
    const glob = testGlob(testFiles[0]) ?? plainPath(testFiles[0]);
    yield `The coverage includes the tests' own files, and that alone forces ${counted(needless.length, 'test')} into any cover: ${examples(needless)}. Leave those files out, as with --exclude ${quote(glob)}.`;
  }
}

/** Whether a set is this file, or a test in it. A doctest is not: it is named after its module. */
function isWrittenIn(path: string, set: string): boolean {
  if (!set.startsWith(`${path}::`)) return set === path;
  const name = set.slice(path.length + 2).split(/[.[]/, 1)[0];
  return !path.endsWith('.py') || !path.split(/[/\\.]/).includes(name);
}

/** A glob for the tests of a project, if this path looks like one of them. */
function testGlob(path: string): string | undefined {
  const plain = plainPath(path);
  const folder = TEST_FOLDER.exec(plain)?.[0];
  const mark = TEST_FILE.exec(plain)?.[0];
  // A whole project may lie under some folder called "tests".
  if (folder !== undefined && (mark !== undefined || !folder.startsWith('/')))
    return `${folder}/**`;
  return mark === 'test_' ? 'test_*' : mark && `*${mark}`;
}
