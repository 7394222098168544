import type { Graph } from '../memory/graph.js';
import { Role, Ruling } from '../memory/layout.js';
import type { Coverage } from './coverage.js';

/** At most this many sets of the cover are sampled, and this many elements of each outside set. */
const SETS_SAMPLED = 64;
const ELEMENTS_SAMPLED = 128;
/** No one outside set counts for more than this, so that a free one does not hide all the rest. */
const GREATEST_BARGAIN = 1000;

/**
 * A cheap sign that the cover is stuck. Share each set's cost among its private elements: a set
 * outside the cover is a bargain by as many times its own cost as its elements pay now. This is the
 * mean of that over a sample, in which the sets of the cover weigh as much as they cost.
 */
export function meanBargain(
  graph: Graph,
  coverage: Coverage,
  served: readonly number[],
  maxWidth: number,
): number {
  const { sets } = graph;
  const stride = Math.ceil(served.length / SETS_SAMPLED);
  let [sum, weights] = [0, 0];
  for (let at = 0; at < served.length; at += stride) {
    const element = sets.firstPrivate[served[at]];
    if (element === 0 || graph.widthOf(element) > maxWidth) continue;
    coverage.steps += graph.widthOf(element);
    const rival = rivalFor(graph, element);
    const weight = sets.cost(served[at]);
    if (rival !== 0) sum += weight * bargainOf(graph, coverage, rival);
    weights += weight;
  }
  return sum === 0 ? 0 : sum / weights;
}

/** The element's set outside the cover with the least cost for its size, or 0. */
function rivalFor({ elements, sets, setLists }: Graph, element: number): number {
  let [rival, lowest] = [0, Infinity];
  for (let entry = elements.listStart[element]; entry < elements.listEnd[element]; entry++) {
    const set = setLists[entry];
    if (sets.role[set] !== Role.Out || sets.rule[set] === Ruling.Banned) continue;
    const price = sets.cost(set) / sets.degree[set];
    if (price < lowest) [rival, lowest] = [set, price];
  }
  return rival;
}

function bargainOf(graph: Graph, coverage: Coverage, set: number): number {
  const { elements, sets } = graph;
  graph.members.gatherAfter(set, 0, ELEMENTS_SAMPLED, coverage.members);
  const { items, length } = coverage.members;
  coverage.steps += length;
  let paid = 0;
  for (let at = 0; at < length; at++) {
    if (elements.covers[items[at]] > 1) continue;
    const holder = elements.holder[items[at]];
    if (sets.rule[holder] === Ruling.None) paid += sets.cost(holder) / sets.privateCount[holder];
  }
  if (paid === 0) return 0;
  return Math.min((paid * sets.degree[set]) / length / sets.cost(set), GREATEST_BARGAIN);
}
