import { counted, grouped, sourceFileOf } from '../../model/text.js';
import type { Report } from '../collect.js';
import { commandMarkup, idMarkup, type Markup, markup } from '../markup.js';

/** A list shows at most this many items. */
const NAMED = 25;
/** One item holds many lines of a file, so this many uncovered lines can be shown. */
const LINES_NAMED = 500;

/** The pinned sets, the banned ones, and the elements that the bans leave uncovered. */
export function ruleLists({ answer, store, focus, data: { words } }: Report): Markup | false {
  const { rules, uncovered } = answer;
  if (rules.pinned.length + rules.banned.length === 0) return false;
  const sets = (rule: 'pinned' | 'banned', meaning: string): Markup | false => {
    const ids = rules[rule];
    const title = counted(ids.length, `${rule} ${words.set}`);
    const items = ids.slice(0, NAMED).map(idMarkup);
    return ids.length > 0 && list(rule, title, meaning, items, ids.length - items.length);
  };
  const { items, named } = nameElements(uncovered);
  const title = counted(uncovered.length, `uncovered ${words.element}`);
  const command = markup`; see ${commandMarkup('cover', store, `--at ${focus.seq} --uncovered`)}`;
  return markup`<div class="figures rules">
    ${sets('pinned', 'always in the cover')}
    ${sets('banned', 'never in the cover')}
    ${named > 0 && list('uncovered', title, `only in banned ${words.set}s`, items, uncovered.length - named, command)}
  </div>`;
}

function list(
  id: string,
  title: string,
  meaning: string,
  items: Markup[],
  more: number,
  whereMore = markup``,
): Markup {
  return markup`<div id="${id}" class="${id}">
    <h3><i class="key"></i>${title} <span class="quiet">${meaning}</span></h3>
    <ul class="chips">${items.map((item) => markup`<li>${item}</li>`)}</ul>
    ${more > 0 && markup`<p class="quiet">and ${grouped(more)} more${whereMore}</p>`}
  </div>`;
}

/** Lines of code as `a.ts:3–7, 12`, one item for each file. Any other element is an item of its own. */
function nameElements(elements: readonly string[]): { items: Markup[]; named: number } {
  const groups = new Map<string, number[]>();
  let named = 0;
  for (const element of elements.slice(0, LINES_NAMED)) {
    const line = /:(0|[1-9]\d{0,8})$/.exec(element)?.[1];
    const isLine = line !== undefined && `${sourceFileOf(element)}:${line}` === element;
    const prefix = isLine ? element.slice(0, -line.length) : element;
    if (!groups.has(prefix) && groups.size === NAMED) break;
    groups.set(prefix, [...(groups.get(prefix) ?? []), ...(isLine ? [Number(line)] : [])]);
    named++;
  }
  const items = [...groups].map(
    ([prefix, lines]) => markup`${idMarkup(prefix)}<span class="id">${runsOf(lines)}</span>`,
  );
  return { items, named };
}

function runsOf(lines: number[]): string {
  const runs: [first: number, last: number][] = [];
  for (const line of lines.sort((one, other) => one - other)) {
    const run = runs.at(-1);
    if (run?.[1] === line - 1) run[1] = line;
    else runs.push([line, line]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}–${last}`)).join(', ');
}
