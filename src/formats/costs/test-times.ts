import { append } from '../../model/append.js';
import { totalCost } from '../../model/cost.js';
import type { Suite, TestCase } from './junit.js';
import { GO_TEST, SetIndex } from './match-tests.js';

/** A case, and the set that it belongs to. */
interface Match {
  test: TestCase;
  set: string | undefined;
  /** Whether the set is a whole file or class, rather than this test. */
  isWhole: boolean;
}

/** The seconds of each set, each second counted once, and the timed cases that belong to no set. */
export function timesOfSets(
  cases: readonly TestCase[],
  sets: Iterable<string>,
): { times: Map<string, number>; unmatched: TestCase[] } {
  const index = new SetIndex(sets);
  const matches = cases.flatMap((test): Match[] => {
    const own = index.byTest(test);
    // A skipped test that is a set ran part of the way, or it would have covered nothing.
    if (test.skipped && (own === undefined || typeof test.seconds !== 'number')) return [];
    return [{ test, set: own ?? index.byFile(test), isWhole: own === undefined }];
  });
  const owners = ownersOfSuites(matches);
  const counted = new Map<string, Set<Suite | TestCase>>();
  for (const { test, set } of matches) {
    if (set === undefined) continue;
    // The outermost suite that is all this set's also has the time of its hooks.
    const suite = test.suites.find(
      (outer) => owners.get(outer) === set && Number(outer.seconds) > 0,
    );
    if (suite || test.seconds !== undefined)
      counted.set(set, (counted.get(set) ?? new Set()).add(suite ?? test));
  }
  return {
    times: new Map(Array.from(counted, ([set, parts]) => [set, totalSeconds(parts)])),
    unmatched: matches.flatMap(({ test, set }) =>
      set === undefined && test.seconds !== undefined ? test : [],
    ),
  };
}

/** For each suite, the file or class that all its cases belong to, if there is one. */
function ownersOfSuites(matches: readonly Match[]): Map<Suite, string | undefined> {
  const owners = new Map<Suite, string | undefined>();
  for (const { test, set, isWhole } of matches) {
    for (const suite of test.suites) {
      const isSame = !owners.has(suite) || owners.get(suite) === set;
      owners.set(suite, isWhole && isSame ? set : undefined);
    }
  }
  return owners;
}

/** A Go test's time holds that of its subtests, unless they ran in parallel. So the greater counts. */
function totalSeconds(parts: Iterable<Suite | TestCase>): number {
  const times: number[] = [];
  const goTimes = new Map<string, number[]>();
  for (const part of parts) {
    if (typeof part.seconds !== 'number') throw part.seconds;
    if ('report' in part && GO_TEST.test(part.name)) {
      const key = `${part.report}\n${part.classname}\n${part.name}`;
      append(goTimes, key, part.seconds);
    } else times.push(part.seconds);
  }
  const subtests = new Map<string, number[]>();
  // Longer names first, so that a subtest comes before its parent.
  for (const [key, own] of [...goTimes].sort(([a], [b]) => b.length - a.length)) {
    const seconds = Math.max(totalCost(own), totalCost(subtests.get(key) ?? []));
    let parent = key;
    do parent = parent.slice(0, Math.max(0, parent.lastIndexOf('/')));
    while (parent !== '' && !goTimes.has(parent));
    if (parent === '') times.push(seconds);
    else append(subtests, parent, seconds);
  }
  return totalCost(times);
}
