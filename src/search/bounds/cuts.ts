import type { Cut } from '../check/format.js';
import { countOf, indexesWhere, lengthOf, listAt, listsOf, sumOver } from '../model/lists.js';
import type { Pace, Task } from '../pace.js';
import type { Node } from './node.js';

// A cut is a constraint that every cover meets, but the current amounts do not.

/** A round keeps this many cuts, or one for each `CONSTRAINTS_PER_CUT` if that is more. */
const LEAST_CUTS = 30;
const CONSTRAINTS_PER_CUT = 8;
/** The amounts are only an estimate, so a cut must miss its need by this much. */
const LEAST_VIOLATION = 0.075;
/** How much chance may add to a set's amount, so that each round grows other cliques. */
const NOISE = 0.2;
/** Halving looks at constraints that are oversupplied by less than this. */
const MOST_SLACK = 0.3;
const MOST_HALVED = 40;
/** Elimination is cubic, so it takes at most this many neighbouring constraints at a time. */
const WINDOW = 1000;
/** Halving cuts again and again makes long ones, which slow the iterations more than they help. */
const MOST_MEAN_COEFFICIENT = 1.5;

export interface Candidate {
  reason: Cut;
  /** As in a `Node`: each set as many times as its coefficient. */
  sets: number[];
  need: number;
}

/** The cuts that the amounts miss by most, for their length. */
export function* findCuts(node: Node, random: () => number, pace: Pace): Task<Candidate[]> {
  const found = new Map<string, Candidate & { merit: number }>();
  const consider = (cut: Candidate): void => {
    const violation = cut.sets.reduce((left, set) => left - node.estimate.amounts[set], cut.need);
    pace.spend(10 * cut.sets.length);
    if (violation < LEAST_VIOLATION || cut.sets.length > MOST_MEAN_COEFFICIENT * node.costs.length)
      return;
    const merit = violation / Math.sqrt(cut.sets.length);
    found.set(cut.sets.sort((one, other) => one - other).join(), { ...cut, merit });
  };
  yield* findCliques(node, consider, random, pace);
  const slacks = node.needs.map((need, at) =>
    Math.max(0, sumOver(node.setsOf, at, node.estimate.amounts) - need),
  );
  const tight = indexesWhere(slacks.length, (at) => slacks[at] < MOST_SLACK);
  // Cuts come last in the node, but belong in a window with the elements that are near them.
  const firstSet = (at: number): number => node.setsOf.members[node.setsOf.offsets[at]];
  if (tight.length > WINDOW) tight.sort((one, other) => firstSet(one) - firstSet(other));
  const shift = tight.length > WINDOW ? Math.floor(random() * WINDOW) : 0;
  for (let from = -shift; from < tight.length; from += WINDOW) {
    const window = tight.subarray(Math.max(0, from), from + WINDOW);
    yield* findHalves(node, window, slacks, consider, random, pace);
  }
  const wanted = Math.max(LEAST_CUTS, node.firstCut / CONSTRAINTS_PER_CUT);
  return [...found.values()].sort((one, other) => other.merit - one.merit).slice(0, wanted);
}

/** The node with these cuts, and without the earlier ones that have no price. Only `narrow` can use it. */
export function withCuts(node: Node, prices: Float64Array, cuts: readonly Candidate[]): Node {
  const kept = [...indexesWhere(prices.length, (at) => at < node.firstCut || prices[at] > 0)];
  const constraints = [
    ...kept.map((at) => ({ sets: listAt(node.setsOf, at), need: node.needs[at] })),
    ...cuts,
  ];
  const warm = Float64Array.from(constraints, (_, at) => node.estimate.prices[kept[at]] ?? 0);
  return {
    ...node,
    setsOf: listsOf(constraints.map(({ sets }) => sets)),
    needs: Float64Array.from(constraints, ({ need }) => need),
    estimate: { ...node.estimate, prices: warm },
  };
}

/** If every two of k sets are the only sets of some constraint, a cover has k - 1 of them. */
function* findCliques(
  { setsOf, sets: inPart, estimate: { amounts } }: Node,
  consider: (cut: Candidate) => void,
  random: () => number,
  pace: Pace,
): Task {
  const joined: (Set<number> | undefined)[] = Array.from({ length: amounts.length });
  yield* pace.each(countOf(setsOf), (constraint) => {
    if (lengthOf(setsOf, constraint) !== 2) return 0;
    const [one, other] = listAt(setsOf, constraint);
    if (one === other) return 0;
    (joined[one] ??= new Set()).add(other);
    (joined[other] ??= new Set()).add(one);
    return 40;
  });
  yield* pace.each(amounts.length, (first) => {
    const ranked = [...(joined[first] ?? [])]
      .map((set) => ({ set, rank: amounts[set] + NOISE * random() }))
      .sort((one, other) => one.rank - other.rank);
    const sets = [first];
    for (const { set } of ranked) if (sets.every((held) => joined[set]!.has(held))) sets.push(set);
    if (sets.length > 2) {
      consider({ reason: { clique: sets.map((set) => inPart[set]) }, sets, need: sets.length - 1 });
    }
    return 40 * ranked.length;
  });
}

/** A sum of constraints, modulo 2. Its bits are those of the odd sets, then those of the constraints added. */
interface Sum {
  bits: Int32Array;
  hasOddNeed: boolean;
  slack: number;
}

/**
 * Half a sum of constraints, rounded up, is a cut if the need is odd and few odd coefficients have
 * an amount. Gaussian elimination modulo 2 looks for such sums, clearing the largest amounts first.
 */
function* findHalves(
  node: Node,
  constraints: Int32Array,
  slacks: Float64Array,
  consider: (cut: Candidate) => void,
  random: () => number,
  pace: Pace,
): Task {
  const { amounts } = node.estimate;
  const inUse = new Set<number>();
  for (const at of constraints) {
    for (const set of listAt(node.setsOf, at)) if (amounts[set] > 0.005) inUse.add(set);
  }
  const sets = [...inUse].sort((one, other) => amounts[other] - amounts[one]);
  const places = new Map(sets.map((set, place) => [set, place]));
  const words = Math.ceil((sets.length + constraints.length) / 32);
  const sums: Sum[] = [];
  yield* pace.each(constraints.length, (index) => {
    const [at, bits] = [constraints[index], new Int32Array(words)];
    for (const set of listAt(node.setsOf, at)) if (places.has(set)) flip(bits, places.get(set)!);
    flip(bits, sets.length + index);
    // Chance breaks the ties, so that each round finds other sums.
    sums.push({ bits, hasOddNeed: node.needs[at] % 2 === 1, slack: slacks[at] + random() / 1000 });
    return 20 * lengthOf(node.setsOf, at);
  });

  const mostLoss = 1 - 2 * LEAST_VIOLATION;
  const tried = new Set<string>();
  const tryCut = ({ bits, slack }: Sum): void => {
    const parents: number[] = [];
    for (let word = 0, loss = slack; word < words; word++) {
      for (let rest = bits[word]; rest !== 0; rest &= rest - 1) {
        const bit = 32 * word + 31 - Math.clz32(rest & -rest);
        if (bit < sets.length) loss += amounts[sets[bit]];
        else parents.push(constraints[bit - sets.length]);
        if (loss > mostLoss || parents.length > MOST_HALVED) return;
      }
    }
    if (tried.size < tried.add(parents.join()).size) consider(halfOf(node, parents, pace));
  };
  const unused = new Set(sums);
  for (let place = 0; place < sets.length && tried.size < constraints.length; place++) {
    const odd = sums.filter((sum) => (sum.bits[place >> 5] >>> place) & 1 && sum.slack < mostLoss);
    let pivot: Sum | undefined;
    for (const sum of odd) if (unused.has(sum) && sum.slack < (pivot?.slack ?? 1)) pivot = sum;
    pace.spend(2 * sums.length + 2 * words * odd.length);
    if (pace.pauseIsDue()) yield;
    if (pivot === undefined) continue;
    unused.delete(pivot);
    for (const sum of odd) {
      if (sum === pivot) continue;
      for (let word = 0; word < words; word++) sum.bits[word] ^= pivot.bits[word];
      sum.hasOddNeed = sum.hasOddNeed !== pivot.hasOddNeed;
      sum.slack += pivot.slack;
      if (sum.hasOddNeed) tryCut(sum);
    }
  }
}

function halfOf({ setsOf, needs }: Node, parents: number[], pace: Pace): Candidate {
  const all = listsOf(parents.map((at) => listAt(setsOf, at))).members.sort();
  const sets: number[] = [];
  // Taking every other copy of each set, from its first, halves its coefficient and rounds up.
  for (let at = 0; at < all.length; at += all[at + 1] === all[at] ? 2 : 1) sets.push(all[at]);
  pace.spend(20 * all.length);
  const need = Math.ceil(parents.reduce((sum, at) => sum + needs[at], 0) / 2);
  return { reason: { halve: parents }, sets, need };
}

function flip(bits: Int32Array, bit: number): void {
  bits[bit >> 5] ^= 1 << bit;
}
