import { setImmediate as nextTurn } from 'node:timers/promises';
import * as z from 'zod';
import { checkCosts, type Costs } from '../model/cost.js';
import { eachElement, type Elements } from '../model/elements.js';
import { CoverError } from '../model/errors.js';
import type { NamedInstance, NumberedInstance } from '../model/instance.js';
import type { Stats } from '../model/reader.js';
import { quote } from '../model/text.js';
import type { Ids } from '../model/update.js';
import { checkIds, checkOption, labelSchema } from '../model/validate.js';
import { InstanceBuilder, type Terms, withTerms } from './model/builder.js';
import { type Choice, searchForGoal } from './covers/choose.js';
import { type CheckedGoal, checkGoal, type Goal, goalSchema } from './goal.js';
import { countOf, marksOf } from './model/lists.js';
import {
  limitsOf,
  type OptimizeOptions,
  optimizeOptionsSchema,
  type SearchReport,
} from './options.js';
import { runSearch } from './run.js';

export interface SolveOptions extends OptimizeOptions, Goal {
  /** The default is fixed, so that runs agree. */
  seed?: string;
  /** A set that has none costs 1. */
  costs?: Costs;
  /** Sets that must be in the cover, even if they are empty. */
  pinned?: Ids;
  /** Sets that must not be. An element that has no other set is left uncovered. */
  banned?: Ids;
}

/**
 * `lowerBound` is the size of `matching`, as everywhere; `search` may have proved more. The
 * fields of a `Choice` come with a `budget`, a `share`, `weights` or `times`.
 */
export interface Solution extends Stats, Partial<Omit<Choice, keyof Stats>> {
  /** Sorted; or in order of gain, with a `budget` or a `share`. */
  cover: string[];
  /** No cover costs less. For a choice that covers less than it could, it is the pinned sets' cost. */
  bound: number;
  matching: string[];
  /** The elements whose sets are all banned, sorted. */
  uncoveredElements: string[];
  search: SearchReport;
}

const solveOptionsSchema = optimizeOptionsSchema.extend({
  ...goalSchema.shape,
  seed: labelSchema.default('coverlog'),
  costs: z.unknown().optional(),
  pinned: z.unknown().optional(),
  banned: z.unknown().optional(),
});

interface Request {
  terms: Terms;
  goal?: CheckedGoal;
  options: OptimizeOptions;
  seed: string;
}

/**
 * Finds a cheap cover of a fixed instance, with no store, and proves how good it is.
 *
 * @example
 * const lines = { 'a.js:1': ['unit', 'e2e'], 'a.js:2': ['api', 'e2e'] };
 * const { cover, cost, bound } = await solve(lines, { costs: { unit: 0.2, api: 3, e2e: 40 } });
 * // cover is ['api', 'unit'], and cost and bound are both 3.2
 */
export async function solve(elements: Elements, options: SolveOptions = {}): Promise<Solution> {
  const request = checkRequest(options);
  // All is read before the first pause, so that the caller may change it as soon as this returns.
  const builder = new InstanceBuilder();
  for (const [id, sets] of eachElement(elements, (id) => builder.has(id))) builder.set(id, sets);
  return answer(builder.build(), request);
}

/** As `solve`, for an instance that is numbered already, and whose sets all hold elements. */
export async function solveNumbered(
  named: NamedInstance,
  options: SolveOptions = {},
): Promise<Solution> {
  return answer(named, checkRequest(options));
}

function checkRequest(options: SolveOptions): Request {
  const given = checkOption('options', solveOptionsSchema, options);
  const { seed, budget, share, weights, times } = given;
  const pinned = checkIds('pinned', given.pinned ?? []);
  const banned = checkIds('banned', given.banned ?? []);
  const isBanned = new Set(banned);
  const both = pinned.find((set) => isBanned.has(set));
  if (both !== undefined) {
    throw new CoverError('INVALID_OPTION', `Set ${quote(both)} is both pinned and banned.`);
  }
  return {
    terms: { costs: checkCosts(given.costs ?? []), pinned, banned },
    goal:
      (budget ?? share ?? weights ?? times) === undefined
        ? undefined
        : checkGoal({ budget, share, weights, times }),
    options: given,
    seed,
  };
}

async function answer(plain: NamedInstance, request: Request): Promise<Solution> {
  const { terms, goal, options, seed } = request;
  const limits = { ...limitsOf(options, plain.instance.members.length), seed };
  const named = withTerms(plain, terms);
  const { instance, setIds, elementId } = named;
  await nextTurn();
  const { matching, uncovered, ...counts } = survey(instance);
  const lowerBound = matching.length;
  const finish = (
    cover: string[],
    cost: number,
    bound: number,
    search: SearchReport,
  ): Solution => ({
    seq: countOf(instance),
    elements: countOf(instance),
    sets: plain.setIds.length,
    maxFrequency: counts.maxFrequency,
    coverSize: cover.length,
    lowerBound,
    matchedSets: counts.matchedSets,
    cost,
    bound,
    uncovered: uncovered.length,
    cover,
    matching: matching.map(elementId).sort(),
    uncoveredElements: uncovered.map(elementId).sort(),
    search,
  });

  if (goal === undefined) {
    const { cover, cost, bound, ...search } = await runSearch(instance, [], lowerBound, limits);
    return finish(cover.map((set) => setIds[set]).sort(), cost, bound, search);
  }
  const { choice, bound, ...search } = await searchForGoal(named, goal, limits);
  const cover = (goal.budget ?? goal.share) === undefined ? choice.cover.toSorted() : choice.cover;
  return { ...choice, ...finish(cover, choice.cost, bound, search) };
}

/** What a store would say of these inserts. Its matching is first-fit when nothing is deleted. */
function survey({ offsets, members, setCount, banned = [] }: NumberedInstance): {
  matching: number[];
  uncovered: number[];
  matchedSets: number;
  maxFrequency: number;
} {
  const [matching, uncovered]: number[][] = [[], []];
  const [isMatched, isBanned] = [new Uint8Array(setCount), marksOf(banned, setCount)];
  let [matchedSets, maxFrequency] = [0, 0];
  for (let element = 0; element < offsets.length - 1; element++) {
    const [begin, end] = [offsets[element], offsets[element + 1]];
    let [fits, isUsable] = [true, false];
    for (let at = begin; at < end; at++) {
      fits &&= !isMatched[members[at]];
      isUsable ||= !isBanned[members[at]];
    }
    maxFrequency = Math.max(maxFrequency, end - begin);
    if (!isUsable) uncovered.push(element);
    if (!fits || !isUsable) continue;
    matching.push(element);
    matchedSets += end - begin;
    for (let at = begin; at < end; at++) isMatched[members[at]] = 1;
  }
  return { matching, uncovered, matchedSets, maxFrequency };
}
