import { type Contents, type SavedEngine, SetFlag } from '../../model/contents.js';
import { bytesOf, capacityFor, resized, viewLike } from './arrays.js';
import type { Graph } from './graph.js';
import { Role, Ruling } from './layout.js';
import { linkBack } from './lists.js';
import type { Renumbering } from './renumbering.js';
import { repackSets } from './repack.js';

/** Fields are saved as the machine holds them. */
const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

type Preamble = Pick<Graph, 'totals'> & { hasCosts: boolean; isLittleEndian: boolean };

/**
 * A copy of the graph's state, oldest element and set first, as repacking would leave it: so the
 * bytes do not depend on when that was last done. What can be derived quickly is left out.
 */
export function saveGraph(graph: Graph): SavedEngine {
  repackSets(graph);
  const { elements, sets, totals } = graph;
  const [ofElements, ofSets] = [elements.planRenumbering(), sets.planRenumbering()];
  const preamble: Preamble = {
    totals,
    hasCosts: sets.hasFloats,
    isLittleEndian: IS_LITTLE_ENDIAN,
  };
  const own = [
    new TextEncoder().encode(JSON.stringify(preamble)),
    bytesOf(graph.candidates.save(ofElements)),
    ...elements.saveColumns(ofElements.kept, ofElements),
    ...sets.saveColumns(ofSets.kept, ofElements),
  ];
  return { contents: contentsOf(graph, ofElements, ofSets.kept), own };
}

/** Fills a new graph with a copy of what `saveGraph` gave. */
export function loadGraph(graph: Graph, { contents, own }: SavedEngine): void {
  const { elements, sets } = graph;
  const [json, candidates, ...columns] = own;
  const preamble = JSON.parse(new TextDecoder().decode(json)) as Preamble;
  if (preamble.isLittleEndian !== IS_LITTLE_ENDIAN) throw new Error('it is in another byte order');
  Object.assign(graph.totals, preamble.totals);
  graph.candidates.load(viewLike(graph.setLists, candidates));
  elements.loadIds(contents.elementIds);
  elements.loadColumns(columns);
  sets.loadIds(contents.setIds);
  sets.loadColumns(columns);

  const { members, offsets, costs } = contents;
  const setLists = (graph.setLists = resized(members, capacityFor(members.length)));
  for (let entry = 0; entry < members.length; entry++)
    setLists[entry] = sets.rowAt(setLists[entry] + 1);
  graph.memberships = members.length;
  for (let at = 1; at < offsets.length; at++) {
    elements.listEnd[elements.rowAt(at)] = offsets[at];
    graph.frequencies.add(offsets[at] - offsets[at - 1]);
  }
  elements.deleteAt.subarray(1).set(contents.deleteAt);
  if (preamble.hasCosts) sets.enableFloats();
  costedSets(graph).forEach((set, at) => (sets.givenCosts[sets.indexOf(set)] = costs[at]));
  linkBack(elements.previous, elements.next, elements);
  linkBack(elements.previousPrivate, elements.nextPrivate, elements);
  graph.occupiedSets = sets.rows((set) => sets.degree[set] > 0).length;
}

/** The sets of the live elements, with both numbered from 0. The sets must have no gaps. */
export function copyMemberships(
  graph: Graph,
  live: Int32Array,
): Pick<Contents, 'offsets' | 'members'> {
  const { elements, sets, setLists } = graph;
  const { listStart, listEnd } = elements;
  const members = new Int32Array(graph.memberships);
  const offsets = new Int32Array(live.length + 1);
  for (let at = 0, end = 0; at < live.length; at++) {
    for (let entry = listStart[live[at]], last = listEnd[live[at]]; entry < last; entry++) {
      members[end++] = sets.indexOf(setLists[entry]) - 1;
    }
    offsets[at + 1] = end;
  }
  return { offsets, members };
}

export function costedSets({ sets, totals }: Graph): number[] {
  return totals.costedSets === 0 ? [] : sets.rows((set) => sets.hasCost[set] !== 0);
}

function contentsOf(graph: Graph, ofElements: Renumbering, liveSets: Int32Array): Contents {
  const { elements, sets } = graph;
  const { kept } = ofElements;
  const matched = new Uint8Array(elements.size);
  const setFlags = new Uint8Array(sets.size);
  for (let at = 0; at < liveSets.length; at++) {
    const set = liveSets[at];
    const mate = sets.mate[set];
    if (mate !== 0) matched[elements.indexOf(ofElements.newNumberOf(mate)) - 1] = 1;
    if (sets.role[set] !== Role.Out) setFlags[at] |= SetFlag.InCover;
    if (sets.rule[set] === Ruling.Pinned) setFlags[at] |= SetFlag.Pinned;
    if (sets.rule[set] === Ruling.Banned) setFlags[at] |= SetFlag.Banned;
    if (sets.hasCost[set] !== 0) setFlags[at] |= SetFlag.HasCost;
  }
  const deleteAt = new Float64Array(elements.hasFloats ? kept.length : 0);
  return {
    elementIds: elements.copyIds(kept),
    setIds: sets.copyIds(liveSets),
    ...copyMemberships(graph, kept),
    matched,
    deleteAt: deleteAt.map((_, at) => elements.deleteAt[elements.indexOf(kept[at])]),
    setFlags,
    costs: Float64Array.from(costedSets(graph), (set) => sets.givenCosts[sets.indexOf(set)]),
  };
}
