import { quote } from '../../model/text.js';
import { byLine, type ParseContext, type Parser } from '../parsers/parser.js';

const HITS = String.raw`-?\d+(?:\.\d+)?(?:e\+?\d+)?`;
const LINE_HITS = new RegExp(String.raw`^DA:(\d+),(${HITS})(?:,|$)`, 'i');
/** The branch may be an expression with commas in it. A dash means that its line never ran. */
const BRANCH_HITS = new RegExp(String.raw`^BRDA:(\d+),(\w+),(.+),(-|${HITS})$`, 'i');
const OTHER_RECORD = /^(#|[A-Z]+:)/;
const END = 'end_of_record';

/** Each test name, or else the file itself, is a set of the `path:line` elements that it hits. */
export function lcovParser({ cursor, out, coverage, options, setName }: ParseContext): Parser {
  let test: string | undefined;
  let path: string | undefined;
  let wanted = false;
  /** A hash of the branches that the current record lists, in any order. */
  let branchDigest = 0;

  const checkClosed = (problem: string): void => {
    if (path === undefined) return;
    throw cursor.error(`${problem}: the record of ${quote(path)} has no ${END}.`);
  };
  const parse = (text: string, pattern: RegExp, shape: string): string[] => {
    const fields = pattern.exec(text);
    if (!fields) throw cursor.expected(`"${shape}"`, text);
    if (path !== undefined) return fields;
    throw cursor.error(`a ${shape.split(':')[0]} line needs an "SF:path" line before it.`);
  };
  const hit = (place: string): void => {
    test ??= cursor.id(setName);
    out.pair(cursor.id(`${path}:${place}`), test);
  };
  const readBranch = (text: string): void => {
    const [, line, block, branch, hits] = parse(text, BRANCH_HITS, 'BRDA:line,block,branch,hits');
    if (!wanted) return;
    const place = `${line}#${block}.${branch}`;
    branchDigest = (branchDigest + digestOf(place)) | 0;
    if (!(Number(hits) > 0)) return;
    coverage.sawBranch = true;
    hit(place);
  };

  const line = (untrimmed: string): void => {
    let text = untrimmed.trim();
    // `cat` joins a file that has no last line end to the first line of the next.
    while (text.startsWith(END)) {
      if (path !== undefined && branchDigest !== 0) coverage.noteBranchList(path, branchDigest);
      [path, branchDigest, text] = [undefined, 0, text.slice(END.length)];
    }
    if (text.startsWith('DA:')) {
      const fields = parse(text, LINE_HITS, 'DA:line,hits');
      if (wanted && Number(fields[2]) > 0) hit(fields[1]);
    } else if (text.startsWith('BRDA:')) {
      if (options.branches) readBranch(text);
    } else if (text.startsWith('TN:')) {
      const name = options.setPerFile ? '' : text.slice(3).trim();
      test = name === '' ? undefined : cursor.id(name);
      if (test !== undefined) coverage.noteTestName(cursor, test);
    } else if (text.startsWith('SF:') || text.startsWith('KF:')) {
      checkClosed('a record is cut short');
      path = text.slice(3).trim();
      if (path === '') throw cursor.error('the path is empty.');
      wanted = coverage.filter.wants(path);
    } else if (text !== '' && !OTHER_RECORD.test(text)) {
      throw cursor.expected('an LCOV line such as "DA:12,1"', text);
    }
  };
  return byLine(cursor, { line, end: () => checkClosed('the file ends early') });
}

/** FNV-1a. */
function digestOf(text: string): number {
  let digest = 0x811c9dc5;
  for (let at = 0; at < text.length; at++)
    digest = Math.imul(digest ^ text.charCodeAt(at), 0x1000193);
  return digest;
}
