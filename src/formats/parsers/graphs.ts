import { counted, grouped, quote } from '../../model/text.js';
import { checkHeld } from '../collector.js';
import { byLine, Quota, words, type ParseContext, type Parser } from './parser.js';

// In these formats an edge `u-v` is an element and its ends are its sets, so a cover is a vertex cover.

export const DIMACS_HEADER = /^p\s+(edges?|col|td|tw)\s+\d/;

function insertEdge({ cursor, out }: ParseContext, u: number, v: number): void {
  const [low, high] = [String(Math.min(u, v)), String(Math.max(u, v))];
  out.insert(cursor, `${low}-${high}`, u === v ? [low] : [low, high]);
}

/** `p edge vertices edges`, then `e u v` and perhaps `n v weight`. PACE's `p td` leaves out the `e`. */
export function dimacsParser(context: ParseContext): Parser {
  const { cursor, costs } = context;
  let declared: { vertices: number; edges: number } | undefined;
  let listed = 0;
  // Many published files list each edge in both directions.
  const seen = new Set<number | string>();

  const readEdge = (ends: string[], vertices: number): void => {
    const [u, v] = ends.map((end) => cursor.numbered(end, 'vertex', vertices));
    const [low, high] = u < v ? [u, v] : [v, u];
    const key = high < 2 ** 26 ? low * 2 ** 26 + high : `${low}-${high}`;
    listed++;
    if (seen.has(key)) return;
    checkHeld(cursor, seen.add(key).size);
    insertEdge(context, u, v);
  };
  return byLine(cursor, {
    line(text) {
      const fields = words(text);
      const [kind] = fields;
      if (kind === undefined || kind.startsWith('c')) return;
      if (!declared) {
        if (fields.length !== 4 || !DIMACS_HEADER.test(fields.join(' ')))
          throw cursor.error(`expected "p edge vertices edges", found ${quote(text)}.`);
        const vertices = cursor.integer(fields[2], 'the number of vertices');
        declared = { vertices, edges: cursor.integer(fields[3], 'the number of edges') };
      } else if (kind === 'e' && (fields.length === 3 || fields.length === 4)) {
        if (fields.length === 4) warnOfEdgeWeights(context);
        readEdge(fields.slice(1, 3), declared.vertices);
      } else if ((kind === 'n' || kind === 'v') && fields.length === 3) {
        const vertex = cursor.numbered(fields[1], 'vertex', declared.vertices);
        costs.required(cursor, String(vertex), fields[2]);
      } else if (fields.length === 2 && /^\d/.test(kind)) {
        readEdge(fields, declared.vertices);
      } else {
        throw cursor.error(`expected an edge such as "e 1 2", found ${quote(text)}.`);
      }
    },
    end() {
      if (!declared)
        throw cursor.error('the file ends before its header, "p edge vertices edges".');
      if (declared.edges === listed || declared.edges === seen.size) return;
      const mismatch = `the file has ${counted(listed, 'edge')}, but its header declares ${grouped(declared.edges)}.`;
      if (declared.edges !== 2 * listed) throw cursor.error(mismatch);
      cursor.warn('count', `${mismatch} Either it counts each twice, or half are missing.`, 0);
    },
  });
}

interface MetisHeader {
  vertices: Quota;
  vertexCount: number;
  edges: number;
  /** How many numbers stand before a vertex's neighbours, and which of them is its weight. */
  lead: number;
  weightAt: number | undefined;
  hasEdgeWeights: boolean;
}

/** `vertices edges [fmt [ncon]]`, then the neighbours of each vertex on a line, which may be blank. */
export function metisParser(context: ParseContext): Parser {
  const { cursor, costs } = context;
  let header: MetisHeader | undefined;
  let edges = 0;
  /** For each vertex still to come, the earlier ones that listed it, in order. It must list them too. */
  const listedBy = new Map<number, number[]>();

  const readVertex = (fields: string[], format: MetisHeader): void => {
    const { lead, weightAt, hasEdgeWeights, vertexCount } = format;
    const vertex = format.vertices.next();
    if (fields.length < lead || (hasEdgeWeights && (fields.length - lead) % 2 === 1))
      throw cursor.error(`vertex ${vertex} lacks a weight that the header promises.`);
    if (weightAt !== undefined) costs.required(cursor, String(vertex), fields[weightAt]);
    const earlier: number[] = [];
    for (let at = lead; at < fields.length; at += hasEdgeWeights ? 2 : 1) {
      const other = cursor.numbered(fields[at], 'vertex', vertexCount);
      if (other < vertex) {
        earlier.push(other);
        continue;
      }
      const listers = listedBy.get(other) ?? [];
      if (other === vertex || listers.at(-1) === vertex)
        throw cursor.error(
          `vertex ${vertex} lists ${other === vertex ? 'itself' : `${other} twice`}.`,
        );
      listers.push(vertex);
      checkHeld(cursor, listedBy.set(other, listers).size);
      edges++;
      insertEdge(context, vertex, other);
    }
    if (earlier.sort((a, b) => a - b).join() !== (listedBy.get(vertex) ?? []).join())
      throw cursor.error(`an edge of vertex ${vertex} is listed at only one of its ends.`);
    listedBy.delete(vertex);
  };
  return byLine(cursor, {
    line(text) {
      const fields = words(text);
      const isBlank = text.trim() === '';
      if (!header) header = fields.length === 0 ? undefined : readMetisHeader(context, fields);
      else if (fields.length > 0 || (isBlank && !header.vertices.met)) readVertex(fields, header);
    },
    end() {
      if (!header) throw cursor.error('the file ends before its header, "vertices edges".');
      // The blank lines of the last vertices, if they have no edge, are often lost.
      if (listedBy.size > 0 || header.lead > 0 || edges !== header.edges)
        header.vertices.checkMet();
      if (edges === header.edges) return;
      throw cursor.error(
        `the file has ${counted(edges, 'edge')}, but its header declares ${grouped(header.edges)}.`,
      );
    },
  });
}

function readMetisHeader(context: ParseContext, fields: string[]): MetisHeader {
  const { cursor } = context;
  const [vertices, edges, fmt = '0', weights = '1'] = fields;
  if (fields.length < 2 || fields.length > 4 || !/^[01]{1,3}$/.test(fmt))
    throw cursor.error(
      `expected "vertices edges", then perhaps fmt, found ${quote(fields.join(' '))}.`,
    );
  const [hasSizes, hasWeights, hasEdgeWeights] = Array.from(
    fmt.padStart(3, '0'),
    (digit) => digit === '1',
  );
  if (hasEdgeWeights) warnOfEdgeWeights(context);
  const vertexCount = cursor.integer(vertices, 'the number of vertices');
  return {
    vertices: new Quota(cursor, 'vertex line', vertexCount),
    vertexCount,
    edges: cursor.integer(edges, 'the number of edges'),
    lead:
      Number(hasSizes) +
      (hasWeights ? Math.max(1, cursor.integer(weights, 'a count of weights')) : 0),
    weightAt: hasWeights ? Number(hasSizes) : undefined,
    hasEdgeWeights,
  };
}

function warnOfEdgeWeights({ cursor }: ParseContext): void {
  cursor.warn('weights', 'weights of edges are ignored: every edge must be covered.');
}
