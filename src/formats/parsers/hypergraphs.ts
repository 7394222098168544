import { Quota, withHeader, type ParseContext, type Parser } from './parser.js';

/** `edges vertices [fmt]`, one element per line, then vertex weights if fmt asks for them. */
export function hmetisParser({ cursor, out, costs }: ParseContext): Parser {
  return withHeader(cursor, '"edges vertices"', (header) => {
    const [edges, vertices, fmt = '0'] = header;
    if (header.length < 2 || header.length > 3 || !/^0?[01]?[01]$/.test(fmt))
      throw cursor.expected('"edges vertices", then perhaps 1, 10 or 11', header.join(' '));
    const sets = cursor.integer(vertices, 'the number of vertices');
    const elements = new Quota(
      cursor,
      'hyperedge',
      cursor.integer(edges, 'the number of hyperedges'),
    );
    const weights = Number(fmt) >= 10 ? new Quota(cursor, 'vertex weight', sets) : undefined;
    const setOf = (field: string): string => String(cursor.numbered(field, 'vertex', sets));
    let firstEdgeWeight: number | undefined;
    return {
      line(fields) {
        if (elements.met && weights)
          return costs.required(String(weights.next()), fields.join(' '));
        const element = String(elements.next());
        const weight = fmt.endsWith('1') ? cursor.integer(fields.shift()!, 'a weight') : 1;
        if (weight !== (firstEdgeWeight ??= weight))
          cursor.warn(
            'weights',
            'weights of hyperedges are ignored: every element must be covered.',
          );
        out.insert(element, fields.map(setOf));
      },
      end() {
        elements.checkMet();
        weights?.checkMet();
      },
    };
  });
}

/** `sets elements`, then the three sets of each element on a line. */
export function steinerParser({ cursor, out }: ParseContext): Parser {
  return withHeader(cursor, '"sets elements"', (header, headerText) => {
    if (header.length !== 2) throw cursor.expected('"sets elements"', headerText);
    const sets = cursor.integer(header[0], 'the number of sets');
    const elements = new Quota(
      cursor,
      'element',
      cursor.integer(header[1], 'the number of elements'),
    );
    const setOf = (field: string): string => String(cursor.numbered(field, 'set', sets));
    return {
      line(fields, text) {
        if (fields.length !== 3) throw cursor.expected('three sets', text);
        out.insert(String(elements.next()), fields.map(setOf));
      },
      end: () => elements.checkMet(),
    };
  });
}
