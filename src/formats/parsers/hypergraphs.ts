import { quote } from '../../model/text.js';
import { byLine, Quota, words, type ParseContext, type Parser } from './parser.js';

/** `edges vertices [fmt]`, one element per line, then vertex weights if fmt asks for them. */
export function hmetisParser({ cursor, out, costs }: ParseContext): Parser {
  let body: { elements: Quota; weights?: Quota; sets: number; weightLeads: boolean } | undefined;
  const readHeader = (fields: string[]): typeof body => {
    const [edges, vertices, fmt = '0'] = fields;
    if (fields.length < 2 || fields.length > 3 || !/^0?[01]?[01]$/.test(fmt)) {
      const found = quote(fields.join(' '));
      throw cursor.error(`expected "edges vertices", then perhaps 1, 10 or 11, found ${found}.`);
    }
    const sets = cursor.integer(vertices, 'the number of vertices');
    return {
      elements: new Quota(cursor, 'hyperedge', cursor.integer(edges, 'the number of hyperedges')),
      weights: Number(fmt) >= 10 ? new Quota(cursor, 'vertex weight', sets) : undefined,
      sets,
      weightLeads: fmt.endsWith('1'),
    };
  };
  let firstEdgeWeight: number | undefined;
  return byLine(cursor, {
    line(text) {
      const fields = words(text);
      if (fields.length === 0) return;
      if (!body) {
        body = readHeader(fields);
      } else if (body.elements.met && body.weights) {
        costs.required(cursor, String(body.weights.next()), fields.join(' '));
      } else {
        const element = String(body.elements.next());
        if (body.weightLeads) {
          const weight = cursor.integer(fields.shift()!, 'a weight');
          if (weight !== (firstEdgeWeight ??= weight))
            cursor.warn(
              'weights',
              'weights of hyperedges are ignored: every element must be covered.',
            );
        }
        const count = body.sets;
        out.insert(
          cursor,
          element,
          fields.map((field) => String(cursor.numbered(field, 'vertex', count))),
        );
      }
    },
    end() {
      if (!body) throw cursor.error('the file ends before its header, "edges vertices".');
      body.elements.checkMet();
      body.weights?.checkMet();
    },
  });
}

/** `sets elements`, then the three sets of each element on a line. */
export function steinerParser({ cursor, out }: ParseContext): Parser {
  let elements: Quota | undefined;
  let sets = 0;
  return byLine(cursor, {
    line(text) {
      const fields = words(text);
      if (fields.length === 0) return;
      if (fields.length !== (elements ? 3 : 2)) {
        throw cursor.error(
          `expected ${elements ? 'three sets' : '"sets elements"'}, found ${quote(text)}.`,
        );
      }
      if (elements) {
        const element = String(elements.next());
        out.insert(
          cursor,
          element,
          fields.map((field) => String(cursor.numbered(field, 'set', sets))),
        );
      } else {
        sets = cursor.integer(fields[0], 'the number of sets');
        elements = new Quota(
          cursor,
          'element',
          cursor.integer(fields[1], 'the number of elements'),
        );
      }
    },
    end() {
      if (!elements) throw cursor.error('the file ends before its header, "sets elements".');
      elements.checkMet();
    },
  });
}
