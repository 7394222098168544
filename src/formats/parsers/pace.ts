import type { Rule } from '../../model/cost.js';
import { checkHeld, type Entries } from '../collector.js';
import type { Cursor } from '../cursor.js';
import { Quota, withHeader, type Body, type ParseContext, type Parser } from './parser.js';

/** Starts the comments in which an export keeps costs, rules, and ids that are not numbers. */
export const EXPORT_COMMENT = 'c coverlog';
const NAME = new RegExp(`^${EXPORT_COMMENT} (?:element|set (\\d+)) (".*")\\s*$`);
const COST_OR_RULE = new RegExp(`^${EXPORT_COMMENT} (?:cost (\\S+)|(pinned|banned)) (.*)$`);
const HEADER = '"p hs vertices edges" or "p ds vertices edges"';

/** The hitting set and dominating set formats of the PACE 2025 challenge. */
export function paceParser(context: ParseContext): Parser {
  const { cursor } = context;
  return withHeader(cursor, HEADER, (header) => {
    const [p, problem] = header;
    if (header.length !== 4 || p !== 'p' || (problem !== 'hs' && problem !== 'ds')) {
      const advice = header.length === 1 ? 'A solution file holds no instance.' : '';
      throw cursor.expected(HEADER, header.join(' '), advice);
    }
    const vertices = cursor.integer(header[2], 'the number of vertices');
    const edges = new Quota(cursor, 'edge', cursor.integer(header[3], 'the number of edges'));
    return (problem === 'hs' ? hittingSet : dominatingSet)(context, vertices, edges);
  });
}

function hittingSet({ cursor, out, costs }: ParseContext, vertices: number, edges: Quota): Body {
  const setNames = new Map<number, string>();
  let nextElementName: string | undefined;
  let started = false;
  return {
    blankOrComment(text) {
      const [, cost, rule, set] = COST_OR_RULE.exec(text) ?? [];
      if (set !== undefined)
        costs.exported(parseName(cursor, set), cost ? { cost } : { rule: rule as Rule });
      if (
        !text.startsWith(`${EXPORT_COMMENT} element `) &&
        !text.startsWith(`${EXPORT_COMMENT} set `)
      )
        return;
      const [, vertex, literal = ''] = NAME.exec(text) ?? [];
      const name = parseName(cursor, literal);
      if (vertex === undefined) {
        nextElementName = name;
        return;
      }
      if (started) throw cursor.error('the names of sets must come before the first edge.');
      setNames.set(cursor.numbered(vertex, 'vertex', vertices), name);
      checkHeld(cursor, setNames.size);
    },
    line(fields) {
      const position = edges.next();
      const sets = fields.map((field) => {
        const vertex = cursor.numbered(field, 'vertex', vertices);
        return setNames.get(vertex) ?? String(vertex);
      });
      out.insert(nextElementName ?? String(position), sets);
      nextElementName = undefined;
      started = true;
    },
    end: () => edges.checkMet(),
  };
}

function parseName(cursor: Cursor, literal: string): string {
  let name: string;
  try {
    name = JSON.parse(/^".*"/.exec(literal)?.[0] ?? '') as string;
  } catch (error) {
    const reason = `a "${EXPORT_COMMENT}" comment must end with an id as a JSON string.`;
    throw cursor.error(reason, 'BAD_FILE', error);
  }
  return cursor.id(name);
}

/** Vertex v is an element, in the sets of v and of each of its neighbours. */
function dominatingSet({ cursor }: ParseContext, vertices: number, edges: Quota): Body {
  checkHeld(cursor, vertices);
  const headerLine = cursor.line;
  const neighbours = new Map<number, number[]>();
  const link = (from: number, to: number): void => {
    const known = neighbours.get(from);
    if (known) known.push(to);
    else neighbours.set(from, [from, to]);
  };
  function* entries(): Entries {
    for (let vertex = 1; vertex <= vertices; vertex++)
      yield [String(vertex), Array.from(new Set(neighbours.get(vertex) ?? [vertex]), String)];
  }
  return {
    line(fields) {
      edges.next();
      if (fields.length !== 2) throw cursor.expected('"u v"', fields.join(' '));
      const [u, v] = fields.map((field) => cursor.numbered(field, 'vertex', vertices));
      link(u, v);
      link(v, u);
    },
    end() {
      edges.checkMet();
      cursor.line = headerLine;
      return entries();
    },
  };
}
