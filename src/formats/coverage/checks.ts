import { counted, examples, quote, sourceFileOf } from '../../model/text.js';
import type { CheckedUpdate } from '../../model/update.js';
import type { Cursor } from '../cursor.js';
import type { ReadOptions } from '../options.js';
import { PathFilter, plainPath } from './paths.js';

const TEST_FOLDER = /^(?:.*\/)?(?:tests?|specs?|__tests__)(?=\/)/;
const TEST_FILE = /[._-](?:test|spec)\.\w+$|Tests?\.\w+$|(?<=^|\/)test_(?=[^/]*$)/;

/** What coverage files have in common: the filter of paths, and the mistakes that they invite. */
export class CoverageChecks {
  readonly filter: PathFilter;
  /** The files that were coverage. */
  readonly files = new Set<Cursor>();
  sawBranch = false;
  readonly #options: ReadOptions;
  readonly #fileOfTest = new Map<string, Cursor>();
  readonly #sharedNames = new Set<string>();
  readonly #branchesOfPath = new Map<string, number>();
  #renumberedPath: string | undefined;
  /** The sets that are the only one to run some line of a test file. */
  readonly #neededForTests = new Set<string>();
  /** The sets that are the only one to run some line of other code. */
  readonly #neededForCode = new Set<string>();
  #testPath = '';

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
    let [path, isTest] = ['', false];
    for (const update of updates) {
      if (update.op !== 'insert' || update.sets.length > 1) continue;
      const next = sourceFileOf(update.element) ?? '';
      if (next !== path) [path, isTest] = [next, testGlob(next) !== undefined];
      const [set] = update.sets;
      const isOwn = isTest || set === path || set.startsWith(`${path}::`);
      (isOwn ? this.#neededForTests : this.#neededForCode).add(set);
      if (isOwn) this.#testPath ||= path;
    }
  }

  /** The warnings that need all files to have been read. `sets` is how many sets they named. */
  *warnings(sets: number): Generator<string> {
    yield* this.filter.warnings();
    if (this.files.size === 0) return;
    if (this.#sharedNames.size > 0) {
      yield `Several files share the test name ${examples([...this.#sharedNames])}, and each name is one set. If each file is a test, pass --set-per-file.`;
    } else if (sets === 1) {
      yield 'The coverage names only one test. To choose among tests, give one file for each, or name them in TN: lines.';
    }
    if (this.#options.branches && !this.sawBranch)
      yield 'The files hold no branch that was taken, so --branches adds nothing. Record branch coverage too.';
    if (this.#renumberedPath !== undefined) {
      yield `Runs number the branches of ${quote(this.#renumberedPath)} differently, as c8 and Node's own coverage do, so --branches cannot tell them apart. Record with Jest, Vitest or \`c8 --experimental-monocart\`.`;
    }
    const needless = [...this.#neededForTests].filter((set) => !this.#neededForCode.has(set));
    if (needless.length > 0 && sets > 1) {
      const glob = testGlob(this.#testPath) ?? plainPath(this.#testPath);
      yield `The coverage includes the tests' own files, and that alone forces ${counted(needless.length, 'test')} into any cover: ${examples(needless)}. Leave those files out, as with --exclude ${quote(glob)}.`;
    }
  }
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
