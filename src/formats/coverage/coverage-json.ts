import { quote } from '../../model/text.js';
import { JsonMembers, parseMember, type OnMember } from '../parsers/json-members.js';
import { andThen, type ParseContext, type Parser } from '../parsers/parser.js';
import { noContexts } from './contexts.js';

type Guard<Item> = (value: unknown) => value is Item;

const isText = (value: unknown): value is string => typeof value === 'string';
const isLine = (value: unknown): value is number => Number.isSafeInteger(value);
const isArc = (value: unknown): value is [number, number] =>
  Array.isArray(value) && value.length === 2 && value.every(isLine);

/** The report of `coverage json --show-contexts`. It is read a line of source at a time. */
export function coverageJsonParser({
  cursor,
  out,
  coverage,
  options,
  setName,
}: ParseContext): Parser {
  if (options.branches && !options.setPerFile) {
    throw cursor.error(
      'the JSON of coverage.py does not say which test took each branch. For --branches, give its .coverage file.',
      'INVALID_OPTION',
    );
  }
  let namesTests = false;

  const listOf = <Item>(key: string, value: unknown, isItem: Guard<Item>): Item[] => {
    if (Array.isArray(value) && value.every(isItem)) return value;
    throw cursor.error(`the value of ${quote(key)} is not a list as coverage.py writes it.`);
  };
  const onMember: OnMember = (text, inObject, [top, path, part, ...deeper]) => {
    if (!inObject) throw cursor.error('expected the report of coverage.py, found an array.');
    const [key, value] = parseMember(cursor, text);
    if (top !== 'files' || path === undefined || deeper.length > 0) return;
    const names = part === 'contexts' && !options.setPerFile ? listOf(key, value, isText) : [];
    namesTests ||= names.some((name) => name !== '');
    if (!coverage.filter.wants(path)) return;
    const add = (place: string | number): void => out.pair(cursor.id(`${path}:${place}`), setName);
    if (!options.setPerFile) {
      if (part !== 'contexts') return;
      const element = cursor.id(`${path}:${cursor.integer(key, 'the number of a line')}`);
      for (const name of names) coverage.contexts.add(out, element, name);
    } else if (part === undefined && key === 'executed_lines') {
      listOf(key, value, isLine).forEach(add);
    } else if (part === undefined && key === 'executed_branches' && options.branches) {
      for (const [from, to] of listOf(key, value, isArc)) {
        coverage.sawBranch = true;
        add(`${from}->${to}`);
      }
    }
  };
  const members = new JsonMembers(cursor, onMember, (_, bracket) => bracket === '{');
  return andThen(members, () => {
    cursor.line = 0;
    if (namesTests || options.setPerFile) return;
    const remedy = 'Run pytest with --cov-context=test, then `coverage json --show-contexts`';
    throw cursor.error(noContexts(remedy));
  });
}
