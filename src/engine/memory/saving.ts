import { bytesOf, viewLike } from './columns.js';
import type { Graph } from './graph.js';
import { repack } from './repack.js';

/** Columns are saved as the machine holds them. */
const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

type Header = Pick<Graph, 'totals' | 'heldSets' | 'heldElements'> & { isLittleEndian: boolean };

/**
 * The graph's state, as views that are valid until the next update. It repacks first, so the bytes do
 * not depend on when that was last done. The indexes are left out, since they can be derived.
 */
export function saveGraph(graph: Graph): Uint8Array[] {
  repack(graph);
  const { totals, heldSets, heldElements } = graph;
  const header: Header = { totals, heldSets, heldElements, isLittleEndian: IS_LITTLE_ENDIAN };
  const candidates = graph.candidates.save();
  return [
    new TextEncoder().encode(JSON.stringify(header)),
    bytesOf(graph.pins, graph.livePins),
    bytesOf(candidates, candidates.length),
    ...graph.elements.save(),
    ...graph.sets.save(),
  ];
}

/** Fills a new graph with what `saveGraph` gave, and takes those bytes over. */
export function loadGraph(graph: Graph, saved: readonly Uint8Array[]): void {
  const [json, pins, candidates, ...columns] = saved;
  const header = JSON.parse(new TextDecoder().decode(json)) as Header;
  if (header.isLittleEndian !== IS_LITTLE_ENDIAN) throw new Error('it is in another byte order');
  Object.assign(graph.totals, header.totals);
  Object.assign(graph.heldSets, header.heldSets);
  Object.assign(graph.heldElements, header.heldElements);
  graph.pins = viewLike(graph.pins, pins);
  graph.livePins = graph.pins.length;
  graph.candidates.load(viewLike(graph.pins, candidates));
  graph.elements.load(columns);
  graph.sets.load(columns);
  graph.occupiedSets = graph.sets.rows((set) => graph.sets.degree[set] > 0).length;
  for (let element = 1; element < graph.elements.end; element++) {
    graph.frequencies.add(graph.widthOf(element));
  }
}
