import { edgeBetween } from './graphs.js';
import { byLine, Quota, words, type ParseContext, type Parser } from './parser.js';

export const DYNSC_HEADER = /^\s*#\s*(\d+)(?:\s+\d+){3}\s*$/;
export const DYNMATCH_HEADER = /^\s*#\s*\d+\s+\d+\s*$/;

/** `# updates maxLive sets f`, then `0 element set…` to insert and `1 element` to delete. */
export function dynscParser({ cursor, out }: ParseContext): Parser {
  let started = false;
  let updates: Quota | undefined;
  return byLine(cursor, {
    line(text) {
      const fields = words(text);
      if (fields.length === 0) {
        const header = started || updates ? null : DYNSC_HEADER.exec(text);
        if (header) updates = new Quota(cursor, 'update', cursor.integer(header[1], 'a count'));
        return;
      }
      started = true;
      updates?.next();
      if (fields[0] === '0' && fields.length >= 2) {
        const sets = fields.slice(2);
        for (let at = 0; at < sets.length; at++) sets[at] = cursor.id(sets[at]);
        out.insert(cursor.id(fields[1]), sets);
      } else if (fields[0] === '1' && fields.length === 2) {
        out.update({ op: 'delete', element: cursor.id(fields[1]) });
      } else {
        const isEdge = fields[0] === '1' && fields.length === 3;
        const hint = isEdge ? 'If 1 inserts an edge, pass --format dynmatch.' : '';
        throw cursor.expected('"0 element set…" or "1 element"', text, hint);
      }
    },
    end: () => updates?.checkMet(),
  });
}

/**
 * `# nodes count`, then `1 u v` to insert an edge and `0 u v` to delete it. The count is not
 * checked, because published files get it wrong.
 */
export function dynmatchParser({ cursor, out }: ParseContext): Parser {
  const hint = 'If 0 inserts an element, pass --format dynsc.';
  return byLine(cursor, {
    line(text) {
      if (cursor.line === 1 && DYNSC_HEADER.test(text))
        throw cursor.expected('"# nodes count"', text, hint);
      const fields = words(text);
      if (fields.length === 0) return;
      if (fields.length !== 3 || (fields[0] !== '0' && fields[0] !== '1'))
        throw cursor.expected('"1 u v" or "0 u v"', text, hint);
      const u = cursor.integer(fields[1], 'the number of a node');
      const [element, ends] = edgeBetween(u, cursor.integer(fields[2], 'the number of a node'));
      if (fields[0] === '0') out.update({ op: 'delete', element });
      else out.insert(element, ends);
    },
  });
}
