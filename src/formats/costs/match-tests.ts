import { withoutXdistGroup } from '../coverage/contexts.js';
import type { TestCase } from './junit.js';

/** What tools put between a file, a suite and a test. */
const JOINT = / [>›»] |::|#/g;
const REPORT_EXTENSION = /\.(lcov|info|dat|out|json|xml)(\.gz)?$/i;
const TEST_ENDING = /(\.(test|spec))?\.[cm]?[jt]sx?$/;

/** Go names a subtest `TestAdd/one`. */
export const GO_TEST = /^(Test|Example|Fuzz|Benchmark)\w*(?=\/\S*$|$)/;
/** The arguments in pytest's `test_a[1]` and in JUnit 5's `total(int)[2]`. */
const ARGUMENTS = /(?<=^[\p{L}\d_$]+)[[(].*/su;

/** A map from a spelling to its set. A spelling that fits two sets gives neither. */
class Claims {
  readonly #sets = new Map<string, string | undefined>();

  add(key: string, set: string): void {
    this.#sets.set(key, this.#sets.has(key) && this.#sets.get(key) !== set ? undefined : set);
  }

  first(keys: readonly string[]): string | undefined {
    for (const key of keys) {
      const set = this.#sets.get(key);
      if (set !== undefined) return set;
    }
    return undefined;
  }
}

/** The sets, under each spelling that a report may use for them. */
export class SetIndex {
  /** As `tests.test_a.Suite.test_b`. */
  readonly #dotted = new Claims();
  /** As words with single spaces between. */
  readonly #titles = new Claims();
  readonly #paths = new Claims();
  readonly #pathEnds = new Claims();
  /** Sets that are named by a coverage file, under that file's own name. */
  readonly #fileNames = new Claims();

  constructor(sets: Iterable<string>) {
    for (const set of sets) {
      this.#dotted.add(asPytestReports(set), set);
      this.#titles.add(asTitle(set), set);
      const ends = pathEnds(set);
      this.#paths.add(ends[0], set);
      for (const end of ends) this.#pathEnds.add(end, set);
      if (REPORT_EXTENSION.test(set)) this.#fileNames.add(flattened(ends.at(-1)!), set);
    }
  }

  /** The set that is this test. One set may stand for all its arguments, or for all its subtests. */
  byTest(test: TestCase): string | undefined {
    const name = withoutXdistGroup(test.name);
    const goTest = GO_TEST.exec(name)?.[0];
    const bare = goTest ?? name.replace(ARGUMENTS, '');
    for (const spelling of new Set([test.name, name, bare, `${bare}()`])) {
      const set = this.#byName(test, spelling);
      if (set !== undefined) return set;
    }
    if (goTest === undefined) return undefined;
    // Go's coverage names no test, so each profile is named after its own, as `TestAdd.out`.
    return (
      this.#fileNames.first([flattened(name)]) ??
      this.#pathEnds.first(pathEnds(`${test.classname}/${goTest}`))
    );
  }

  #byName({ classname, file, suites }: TestCase, name: string): string | undefined {
    const owners = endsOf(asDotted(classname), '.');
    const outer = suites.map((suite) => suite.name);
    const leads = [
      file,
      ...new Set([...endsOf(classname, '.'), ...owners]),
      ...outer.map((_, at) => outer.slice(at).join(' ')),
      '',
    ];
    return (
      this.#dotted.first(owners.map((owner) => `${owner}.${name}`)) ??
      this.#titles.first(leads.map((lead) => asTitle(`${lead} ${name}`)))
    );
  }

  /** The set that is the file, class or module of this test. */
  byFile({ name, classname, file, suites, report }: TestCase): string | undefined {
    for (const path of [file, classname, ...suites.map((suite) => suite.name), name]) {
      if (!/[./\\]/.test(path)) continue;
      const ends = pathEnds(path);
      const set =
        // Either may be the longer: a report has absolute paths, or a set is named by its LCOV file.
        this.#paths.first(ends) ??
        this.#pathEnds.first(ends.slice(0, 1)) ??
        // The coverage of `test/a.test.js` may be `test-a.test.js.lcov`, `a.test.js.lcov` or `a.lcov`.
        this.#fileNames.first([...ends, ends.at(-1)!.replace(TEST_ENDING, '')].map(flattened));
      if (set !== undefined) return set;
    }
    const parts = asDotted(classname).split('.');
    const classOrModule = parts.map((_, dropped) =>
      parts.slice(0, parts.length - dropped).join('.'),
    );
    return this.#dotted.first(classOrModule) ?? this.#pathEnds.first(pathEnds(report));
  }
}

/** `tests/test_a.py::Suite::test_b[x]` is reported as `tests.test_a.Suite` and `test_b[x]`. */
function asPytestReports(set: string): string {
  const [, address, parameters] = /^([^[]*)(.*)$/s.exec(set)!;
  return asDotted(address.replace(/\.py(?=::|$)/, '').replace(/::|\//g, '.')) + parameters;
}

/** Java's nested class `shop.CartTest$WhenFull` is also written `shop.CartTest.WhenFull`. */
function asDotted(classname: string): string {
  return classname.replaceAll('$', '.');
}

function asTitle(text: string): string {
  return text.trim().replace(/\s+/g, ' ').replace(JOINT, ' ');
}

function flattened(path: string): string {
  return path.replace(/[/_]/g, '-');
}

function pathEnds(path: string): string[] {
  return endsOf(path.replaceAll('\\', '/').replace(/^\.\//, '').replace(REPORT_EXTENSION, ''), '/');
}

/** `a/b/c`, `b/c` and `c`. Only the last few parts are tried alone, which bounds the work. */
function endsOf(text: string, separator: string): string[] {
  const parts = text.split(separator).slice(-16);
  return [text, ...parts.map((_, at) => parts.slice(at).join(separator))];
}
