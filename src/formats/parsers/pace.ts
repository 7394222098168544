import type { Rule } from '../../model/cost.js';
import { quote } from '../../model/text.js';
import { checkHeld } from '../collector.js';
import type { Cursor } from '../cursor.js';
import { byLine, Quota, words, type ParseContext, type Parser } from './parser.js';

/** Starts the comments in which an export keeps costs, rules, and ids that are not numbers. */
export const NAME_COMMENT = 'c coverlog';
const NAME = new RegExp(`^${NAME_COMMENT} (?:element|set (\\d+)) (".*")\\s*$`);
const TERM = new RegExp(`^${NAME_COMMENT} (?:cost (\\S+)|(pinned|banned)) (.*)$`);
const HEADER = '"p hs vertices edges" or "p ds vertices edges"';

interface Body {
  comment?(text: string): void;
  line(fields: string[]): void;
  end(): Iterable<void> | void;
}

/** The hitting set and dominating set formats of the PACE 2025 challenge. */
export function paceParser(context: ParseContext): Parser {
  const { cursor } = context;
  let body: Body | undefined;
  return byLine(cursor, {
    line(text) {
      const fields = words(text);
      if (fields.length === 0) return;
      if (fields[0].startsWith('c')) body?.comment?.(text);
      else if (body) body.line(fields);
      else body = startBody(context, fields);
    },
    end() {
      if (!body) throw cursor.error(`the file ends before its header, ${HEADER}.`);
      return body.end();
    },
  });
}

function startBody(context: ParseContext, fields: string[]): Body {
  const { cursor } = context;
  const [p, problem] = fields;
  if (fields.length !== 4 || p !== 'p' || (problem !== 'hs' && problem !== 'ds')) {
    const hint = fields.length === 1 ? ' A solution file holds no instance.' : '';
    throw cursor.error(`expected ${HEADER}, found ${quote(fields.join(' '))}.${hint}`);
  }
  const vertices = cursor.integer(fields[2], 'the number of vertices');
  const edges = new Quota(cursor, 'edge', cursor.integer(fields[3], 'the number of edges'));
  return (problem === 'hs' ? hittingSet : dominatingSet)(context, vertices, edges);
}

function hittingSet({ cursor, out, costs }: ParseContext, vertices: number, edges: Quota): Body {
  const setNames = new Map<number, string>();
  let nextElementName: string | undefined;
  let started = false;
  return {
    comment(text) {
      const [, cost, rule, set] = TERM.exec(text) ?? [];
      if (set !== undefined)
        costs.exported(cursor, parseName(cursor, set), cost ? { cost } : { rule: rule as Rule });
      if (!text.startsWith(`${NAME_COMMENT} element `) && !text.startsWith(`${NAME_COMMENT} set `))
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
      out.insert(cursor, nextElementName ?? String(position), sets);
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
    throw cursor.error(
      `a "${NAME_COMMENT}" comment must end with an id as a JSON string.`,
      'BAD_FILE',
      error,
    );
  }
  return cursor.id(name);
}

/** Vertex v is an element, in the sets of v and of each of its neighbours. */
function dominatingSet({ cursor, out }: ParseContext, vertices: number, edges: Quota): Body {
  checkHeld(cursor, vertices);
  const headerLine = cursor.line;
  const neighbours = new Map<number, number[]>();
  const link = (from: number, to: number): void => {
    const known = neighbours.get(from);
    if (known) known.push(to);
    else neighbours.set(from, [from, to]);
  };
  function* insertAll(): Generator<void> {
    cursor.line = headerLine;
    for (let vertex = 1; vertex <= vertices; vertex++) {
      const closed = new Set(neighbours.get(vertex) ?? [vertex]);
      yield out.insert(cursor, String(vertex), Array.from(closed, String));
    }
  }
  return {
    line(fields) {
      edges.next();
      if (fields.length !== 2)
        throw cursor.error(`expected "u v", found ${quote(fields.join(' '))}.`);
      const [u, v] = fields.map((field) => cursor.numbered(field, 'vertex', vertices));
      link(u, v);
      link(v, u);
    },
    end() {
      edges.checkMet();
      return insertAll();
    },
  };
}
