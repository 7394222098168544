import { quote } from '../../model/text.js';
import { byLine, type ParseContext, type Parser } from './parser.js';

const LINE_HITS = /^DA:(\d+),(-?\d+(?:\.\d+)?(?:e\+?\d+)?)(?:,|$)/i;
const OTHER_RECORD = /^(#|[A-Z]+:)/;

/** Each test name, or else the file itself, is a set of the `path:line` elements that it hits. */
export function lcovParser({ cursor, out, setName }: ParseContext): Parser {
  let test: string | undefined;
  let path: string | undefined;
  const checkClosed = (problem: string): void => {
    if (path === undefined) return;
    throw cursor.error(`${problem}: the record of ${quote(path)} has no end_of_record.`);
  };
  return byLine(cursor, {
    line(untrimmed) {
      const text = untrimmed.trim();
      if (text.startsWith('DA:')) {
        const hit = LINE_HITS.exec(text);
        if (!hit) throw cursor.error(`expected "DA:line,hits", found ${quote(text)}.`);
        if (path === undefined) throw cursor.error('a DA line needs an "SF:path" line before it.');
        if (Number(hit[2]) <= 0) return;
        test ??= cursor.id(setName);
        out.pair(cursor, cursor.id(`${path}:${hit[1]}`), test);
      } else if (text.startsWith('TN:')) {
        const name = text.slice(3).trim();
        test = name === '' ? undefined : cursor.id(name);
      } else if (text.startsWith('SF:') || text.startsWith('KF:')) {
        checkClosed('a record is cut short');
        path = cursor.id(text.slice(3).trim());
      } else if (text === 'end_of_record') {
        path = undefined;
      } else if (text !== '' && !OTHER_RECORD.test(text)) {
        throw cursor.error(`expected an LCOV line such as "DA:12,1", found ${quote(text)}.`);
      }
    },
    end: () => checkClosed('the file ends early'),
  });
}
