import { totalCost } from '../../model/cost.js';
import type { TestCase } from './junit.js';

/** What tools put between a file, a suite and a test. */
const JOINT = / [>›»] |::|#/g;
const REPORT_EXTENSION = /\.(lcov|info|dat|out|json|xml)(\.gz)?$/i;
const TEST_ENDING = /(\.(test|spec))?\.[cm]?[jt]sx?$/;

/** The seconds of each set, summed over its cases, and the cases that belong to no set. */
export function matchTests(
  cases: readonly TestCase[],
  sets: Iterable<string>,
): { costs: Map<string, number>; unmatched: TestCase[] } {
  const index = new SetIndex(sets);
  const times = new Map<string, number[]>();
  const unmatched: TestCase[] = [];
  for (const test of cases) {
    const set = index.byTest(test) ?? index.byFile(test);
    if (set === undefined) unmatched.push(test);
    else if (!times.get(set)?.push(test.seconds)) times.set(set, [test.seconds]);
  }
  return { costs: new Map(Array.from(times, ([set, own]) => [set, totalCost(own)])), unmatched };
}

/** A map that forgets a key once two sets claim it. */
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
class SetIndex {
  readonly #dotted = new Claims();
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

  byTest({ name, classname, file, suites }: TestCase): string | undefined {
    const owners = endsOf(classname, '.');
    const titles = [
      [file, name],
      [classname, name],
      ...suites.map((_, at) => [...suites.slice(at), name]),
      [name],
    ];
    return (
      this.#dotted.first(owners.map((owner) => `${owner}.${name}`)) ??
      this.#titles.first(titles.map((parts) => asTitle(parts.join(' ')))) ??
      // One set may stand for all the parameters of a test.
      this.#dotted.first(owners.map((owner) => `${owner}.${name.split('[', 1)[0]}`))
    );
  }

  byFile({ name, classname, file, suites, report }: TestCase): string | undefined {
    for (const path of [file, classname, ...suites, name]) {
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
    const parts = classname.split('.');
    const classOrModule = parts.map((_, dropped) =>
      parts.slice(0, parts.length - dropped).join('.'),
    );
    return this.#dotted.first(classOrModule) ?? this.#pathEnds.first(pathEnds(report));
  }
}

/** `tests/test_a.py::Suite::test_b[x]` is reported as `tests.test_a.Suite` and `test_b[x]`. */
function asPytestReports(set: string): string {
  const [, address, parameters] = /^([^[]*)(.*)$/s.exec(set)!;
  return address.replace(/\.py(?=::|$)/, '').replace(/::|\//g, '.') + parameters;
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
