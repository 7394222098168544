import { grouped } from '../../model/text.js';
import type { Vocabulary } from '../vocabulary.js';
import { type Cover, holds } from './covers.js';
import { byId, idElement, make } from './dom.js';

/** How many sets a list shows at first, and how many more at each click. */
const FIRST_SHOWN = 24;
const MORE_SHOWN = 200;

interface Comparison {
  words: Vocabulary;
  ids: readonly string[];
  earlier: Cover;
  later: Cover;
  /** The indexes of the sets that match the search. */
  found: readonly number[];
}

/** What `coverlog diff` prints for the two points, narrowed by the search. */
export function showChanges(comparison: Comparison, from: string, to: string): void {
  const { words, ids, earlier, later, found } = comparison;
  const entered = found.filter((set) => holds(later, set) && !holds(earlier, set));
  const left = found.filter((set) => holds(earlier, set) && !holds(later, set));
  const scope = found.length < ids.length ? ', of those that match' : '';
  const title = `From ${from} to ${to}`;
  if (entered.length + left.length === 0) {
    const same =
      from === to
        ? 'Choose another point to compare with.'
        : `${title}, no ${words.set} entered or left${scope}.`;
    return byId('changes').replaceChildren(make('p', 'quiet', same));
  }
  byId('changes').replaceChildren(
    make('h3', '', title),
    listOf('entered', entered, ids, scope),
    listOf('left', left, ids, scope),
  );
}

function listOf(verb: string, sets: number[], ids: readonly string[], scope: string): HTMLElement {
  const list = make('ul', 'chips');
  const more = make('button', 'more');
  const extend = (count: number): void => {
    const shown = list.children.length;
    list.append(
      ...sets.slice(shown, shown + count).map((set) => make('li', '', idElement(ids[set]))),
    );
    more.hidden = shown + count >= sets.length;
    more.textContent = more.hidden ? '' : `${grouped(sets.length - shown - count)} more`;
  };
  more.addEventListener('click', () => extend(MORE_SHOWN));
  extend(FIRST_SHOWN);
  const title = make('h4', '', make('i', 'key'), `${grouped(sets.length)} ${verb}${scope}`);
  return make('div', `change ${verb}`, title, list, more);
}
