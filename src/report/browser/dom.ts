import { piecesOf, showId } from '../wording.js';

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`The page has no #${id}.`);
  return found as Found;
}

/** Strings become text nodes, so no id is ever parsed as HTML. */
export function make<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  className = '',
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const element = document.createElement(name);
  if (className !== '') element.className = className;
  element.append(...children);
  return element;
}

/** A row of a table. Its first cell names it. */
export function tableRow(name: Node[], cells: HTMLElement[]): HTMLElement {
  return make('tr', '', Object.assign(make('th', '', ...name), { scope: 'row' }), ...cells);
}

/** Text whose lines break at punctuation, and inside a word only when they must. */
export function breakable(text: string): (Node | string)[] {
  return piecesOf(text).flatMap((piece, at) => (at === 0 ? [piece] : [make('wbr'), piece]));
}

/** A whole id. Its folder is dimmed, so that the eye goes to the part that differs. */
export function idElement(id: string): HTMLElement {
  const name = showId(id);
  const folder = /^(?:[\w.@-]+\/)+(?=.)/.exec(name)?.[0] ?? '';
  const dimmed = make('span', 'folder', ...breakable(folder), make('wbr'));
  return make('bdi', 'id', dimmed, ...breakable(name.slice(folder.length)));
}
