import { ComponentWalk } from '../../search/model/components.js';
import { dropRedundant } from '../../search/covers/greedy.js';
import { countOf, indexesWhere, lengthOf, marked } from '../../search/model/lists.js';
import { Pace, type Task, until } from '../../search/pace.js';
import {
  type OpenProblem,
  type Problem,
  restrict,
  sizeOf,
  ticksOf,
} from '../../search/model/problem.js';
import { Search } from '../../search/search.js';
import { Selection } from '../../search/covers/selection.js';

/** The work allowed to each search, in list entries: a fixed amount, and some passes over the problem. */
const LEAST_WORK = 300_000;
const PASSES = 40;
/** A problem this small is also searched for nearer covers with sets that neither cover has. */
const SMALL = 20_000;

/** Marks a cover that is no dearer than `found`, and differs from `home` in as few sets as it can find. */
export function* nearestCover(
  problem: OpenProblem,
  found: Uint8Array,
  home: Uint8Array,
): Task<Uint8Array> {
  const shared = found.map((mark, set) => mark & home[set]);
  const disputed = (set: number): boolean => found[set] !== home[set];
  const nearer = yield* approach(problem, found, home, shared, disputed);
  if (sizeOf(problem) > SMALL) return nearer;
  return yield* approach(problem, nearer, home, new Uint8Array(found.length), () => true);
}

/**
 * Keeps the `kept` sets, and searches among the `allowed` ones. The search sees costs that are
 * magnified, less 1 for a set of `home` and plus 1 for any other, so cost counts before distance.
 */
function* approach(
  problem: OpenProblem,
  found: Uint8Array,
  home: Uint8Array,
  kept: Uint8Array,
  isAllowed: (set: number) => boolean,
): Task<Uint8Array> {
  const distance = distanceBetween(found, home);
  if (distance === 0) return found;
  const pace = new Pace();
  const base = yield* Selection.of(problem, pace, kept);
  const elements = indexesWhere(countOf(problem.setsOf), (element) => !base.isCovered(element));
  const sets = indexesWhere(found.length, isAllowed);
  const open = yield* restrict(problem, elements, sets, pace);
  open.costs = open.costs.map((cost, index) =>
    Math.max(0, (cost / problem.unit) * (distance + 2) + (home[sets[index]] ? -1 : 1)),
  );
  const inOpen = (marks: Uint8Array): Uint8Array =>
    new Uint8Array(sets.length).map((_, index) => marks[sets[index]]);
  const start = yield* cheaperByComponent(open, inOpen(found), inOpen(home), pace);
  const search = new Search(open, 1, start, 'nearest', pace);
  yield* search.prepare();
  const limit = pace.spent + LEAST_WORK + PASSES * sizeOf(open);
  yield* until(() => pace.spent >= limit, search.improve());

  const nearer = kept.slice();
  for (const index of marked(search.cover())) nearer[sets[index]] = 1;
  // A free set does no harm, so it stays even if it is not needed.
  for (const set of marked(home)) {
    if (problem.costs[set] === 0 && lengthOf(problem.elementsOf, set) > 0) nearer[set] = 1;
  }
  const saving = ticksOf(problem, found) - ticksOf(problem, nearer);
  return saving > 0 || (saving === 0 && distanceBetween(nearer, home) < distance) ? nearer : found;
}

/** In each connected component, the sets of `other` if they cover it for less, or else those of `cover`. */
function* cheaperByComponent(
  problem: Problem,
  cover: Uint8Array,
  other: Uint8Array,
  pace: Pace,
): Task<Uint8Array> {
  const cheaper = cover.slice();
  const otherCovers = yield* Selection.of(problem, pace, other);
  yield* dropRedundant(otherCovers);
  const { chosen } = otherCovers;
  const components = new ComponentWalk(problem, pace);
  while (yield* components.next()) {
    const { elements, sets } = components;
    const saving = sets.reduce(
      (sum, set) => sum + (cover[set] - chosen[set]) * problem.costs[set],
      0,
    );
    if (saving > 0 && elements.every((element) => otherCovers.isCovered(element))) {
      for (const set of sets) cheaper[set] = chosen[set];
    }
  }
  return cheaper;
}

function distanceBetween(one: Uint8Array, other: Uint8Array): number {
  return one.reduce((count, mark, set) => count + (mark ^ other[set]), 0);
}
