import { type Contents, type SavedEngine, SetFlag } from '../../model/contents.js';
import { bytesOf, capacityFor, resized, viewLike } from './columns.js';
import type { Graph } from './graph.js';
import { Role, Ruling, State } from './layout.js';
import { linkBack } from './lists.js';
import { repack } from './repack.js';

/** Columns are saved as the machine holds them. */
const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

type Header = Pick<Graph, 'totals' | 'heldSets' | 'heldElements'> & { isLittleEndian: boolean };

/**
 * A copy of the graph's state, oldest element and set first. It repacks, so that the bytes do not
 * depend on when that was last done. What can be derived quickly is left out.
 */
export function saveGraph(graph: Graph): SavedEngine {
  repack(graph);
  const { totals, heldSets, heldElements } = graph;
  const header: Header = { totals, heldSets, heldElements, isLittleEndian: IS_LITTLE_ENDIAN };
  const own = [
    new TextEncoder().encode(JSON.stringify(header)),
    bytesOf(graph.candidates.save()),
    ...graph.elements.saveColumns(),
    ...graph.sets.saveColumns(),
  ];
  return { contents: contentsOf(graph), own };
}

/** Fills a new graph with a copy of what `saveGraph` gave. */
export function loadGraph(graph: Graph, { contents, own }: SavedEngine): void {
  const { elements, sets } = graph;
  const [json, candidates, ...columns] = own;
  const header = JSON.parse(new TextDecoder().decode(json)) as Header;
  if (header.isLittleEndian !== IS_LITTLE_ENDIAN) throw new Error('it is in another byte order');
  Object.assign(graph.totals, header.totals);
  Object.assign(graph.heldSets, header.heldSets);
  Object.assign(graph.heldElements, header.heldElements);
  graph.candidates.load(viewLike(graph.pins, candidates));
  elements.load(contents.elementIds, columns);
  sets.load(contents.setIds, columns);

  const { members, offsets } = contents;
  const pins = (graph.pins = resized(members, capacityFor(members.length)));
  for (let pin = 0; pin < members.length; pin++) pins[pin]++;
  graph.livePins = members.length;
  elements.firstPin.set(offsets, 1);
  elements.deleteAt.subarray(1).set(contents.deleteAt);
  for (let element = 1; element < elements.end; element++) {
    graph.frequencies.add(graph.widthOf(element));
  }
  linkBack(elements.previous, elements.next, elements.end);
  linkBack(elements.previousPrivate, elements.nextPrivate, elements.end);
  graph.occupiedSets = sets.rows((set) => sets.degree[set] > 0).length;
}

/** The elements' sets in a graph that has no gaps, with both numbered from 0. */
export function copyMemberships(graph: Graph): Pick<Contents, 'offsets' | 'members'> {
  const { elements, pins } = graph;
  const members = new Int32Array(graph.livePins);
  for (let pin = 0; pin < members.length; pin++) members[pin] = pins[pin] - 1;
  return { offsets: elements.firstPin.slice(1, elements.end + 1), members };
}

function contentsOf(graph: Graph): Contents {
  const { elements, sets } = graph;
  const { state } = elements;
  const matched = new Uint8Array(elements.size);
  for (let at = 0; at < matched.length; at++) if (state[at + 1] === State.Matched) matched[at] = 1;
  const setFlags = new Uint8Array(sets.size);
  for (let set = 1; set < sets.end; set++) {
    if (sets.role[set] !== Role.Out) setFlags[set - 1] |= SetFlag.InCover;
    if (sets.rule[set] === Ruling.Pinned) setFlags[set - 1] |= SetFlag.Pinned;
    if (sets.rule[set] === Ruling.Banned) setFlags[set - 1] |= SetFlag.Banned;
    if (sets.hasCost[set] !== 0) setFlags[set - 1] |= SetFlag.HasCost;
  }
  const costed = sets.rows((set) => sets.hasCost[set] !== 0);
  return {
    elementIds: elements.copyIds(),
    setIds: sets.copyIds(),
    ...copyMemberships(graph),
    matched,
    deleteAt: elements.deleteAt.slice(1, elements.end),
    setFlags,
    costs: Float64Array.from(costed, (set) => sets.cost[set]),
  };
}
