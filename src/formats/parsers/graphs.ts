import { counted, grouped } from '../../model/text.js';
import { checkHeld } from '../collector.js';
import { Quota, withHeader, type Body, type ParseContext, type Parser } from './parser.js';

// In these formats an edge `u-v` is an element and its ends are its sets, so a cover is a vertex cover.

export const DIMACS_HEADER = /^p\s+(edges?|col|td|tw)\s+\d/;
const DIMACS_SHAPE = '"p edge vertices edges"';
const EDGE_WEIGHTS_IGNORED = 'weights of edges are ignored: every edge must be covered.';

/** The element and the sets of the edge between two numbered vertices. */
export function edgeBetween(u: number, v: number): [element: string, sets: string[]] {
  const [low, high] = [String(Math.min(u, v)), String(Math.max(u, v))];
  return [`${low}-${high}`, u === v ? [low] : [low, high]];
}

function wrongEdgeCount(found: number, declared: number): string {
  return `the file has ${counted(found, 'edge')}, but its header declares ${grouped(declared)}.`;
}

/** `p edge vertices edges`, then `e u v` and perhaps `n v weight`. PACE's `p td` leaves out the `e`. */
export function dimacsParser({ cursor, out, costs }: ParseContext): Parser {
  return withHeader(cursor, DIMACS_SHAPE, (header, headerText) => {
    if (header.length !== 4 || !DIMACS_HEADER.test(header.join(' ')))
      throw cursor.expected(DIMACS_SHAPE, headerText);
    const vertices = cursor.integer(header[2], 'the number of vertices');
    const edges = cursor.integer(header[3], 'the number of edges');
    const vertexIn = (field: string): number => cursor.numbered(field, 'vertex', vertices);
    let listed = 0;
    // Many published files list each edge in both directions.
    const seen = new Set<number | string>();

    const readEdge = (u: number, v: number): void => {
      const [low, high] = u < v ? [u, v] : [v, u];
      const key = high < 2 ** 26 ? low * 2 ** 26 + high : `${low}-${high}`;
      listed++;
      if (seen.has(key)) return;
      checkHeld(cursor, seen.add(key).size);
      out.insert(...edgeBetween(u, v));
    };
    return {
      line(fields, text) {
        const [kind] = fields;
        if (kind === 'e' && (fields.length === 3 || fields.length === 4)) {
          if (fields.length === 4) cursor.warn('weights', EDGE_WEIGHTS_IGNORED);
          readEdge(vertexIn(fields[1]), vertexIn(fields[2]));
        } else if ((kind === 'n' || kind === 'v') && fields.length === 3) {
          costs.required(String(vertexIn(fields[1])), fields[2]);
        } else if (fields.length === 2 && /^\d/.test(kind)) {
          readEdge(vertexIn(fields[0]), vertexIn(fields[1]));
        } else {
          throw cursor.expected('an edge such as "e 1 2"', text);
        }
      },
      end() {
        if (edges === listed || edges === seen.size) return;
        const mismatch = wrongEdgeCount(listed, edges);
        if (edges !== 2 * listed) throw cursor.error(mismatch);
        cursor.warn('count', `${mismatch} Either it counts each twice, or half are missing.`, 0);
      },
    };
  });
}

/** `vertices edges [fmt [ncon]]`, then the neighbours of each vertex on a line, which may be blank. */
export function metisParser(context: ParseContext): Parser {
  return withHeader(context.cursor, '"vertices edges"', (header) => metisBody(context, header));
}

function metisBody({ cursor, out, costs }: ParseContext, header: string[]): Body {
  const [, , fmt = '0', weights = '1'] = header;
  if (header.length < 2 || header.length > 4 || !/^[01]{1,3}$/.test(fmt))
    throw cursor.expected('"vertices edges", then perhaps fmt', header.join(' '));
  const [hasSizes, hasWeights, hasEdgeWeights] = Array.from(fmt.padStart(3, '0'), Number);
  if (hasEdgeWeights) cursor.warn('weights', EDGE_WEIGHTS_IGNORED);
  const vertexCount = cursor.integer(header[0], 'the number of vertices');
  const edgeCount = cursor.integer(header[1], 'the number of edges');
  // A vertex's line has its size, its weights and then its neighbours.
  const firstNeighbour =
    hasSizes + (hasWeights ? Math.max(1, cursor.integer(weights, 'a count of weights')) : 0);
  const vertices = new Quota(cursor, 'vertex line', vertexCount);
  let edges = 0;
  /** For each vertex still to come, the earlier ones that listed it, in order. It must list them too. */
  const listedBy = new Map<number, number[]>();

  const readVertex = (fields: string[]): void => {
    const vertex = vertices.next();
    const rest = fields.length - firstNeighbour;
    if (rest < 0 || (hasEdgeWeights && rest % 2 === 1))
      throw cursor.error(`vertex ${vertex} lacks a weight that the header promises.`);
    if (hasWeights) costs.required(String(vertex), fields[hasSizes]);
    const earlier: number[] = [];
    for (let at = firstNeighbour; at < fields.length; at += hasEdgeWeights ? 2 : 1) {
      const other = cursor.numbered(fields[at], 'vertex', vertexCount);
      if (other === vertex) throw cursor.error(`vertex ${vertex} lists itself.`);
      if (other < vertex) {
        earlier.push(other);
        continue;
      }
      const listers = listedBy.get(other) ?? [];
      if (listers.at(-1) === vertex) throw cursor.error(`vertex ${vertex} lists ${other} twice.`);
      listers.push(vertex);
      checkHeld(cursor, listedBy.set(other, listers).size);
      edges++;
      out.insert(...edgeBetween(vertex, other));
    }
    if (earlier.sort((a, b) => a - b).join() !== (listedBy.get(vertex) ?? []).join())
      throw cursor.error(`an edge of vertex ${vertex} is listed at only one of its ends.`);
    listedBy.delete(vertex);
  };
  return {
    line: readVertex,
    blankOrComment(text) {
      if (text.trim() === '' && !vertices.met) readVertex([]);
    },
    end() {
      // The blank lines of the last vertices, if they have no edge, are often lost.
      if (listedBy.size > 0 || firstNeighbour > 0 || edges !== edgeCount) vertices.checkMet();
      if (edges !== edgeCount) throw cursor.error(wrongEdgeCount(edges, edgeCount));
    },
  };
}
