import { grouped } from '../../model/text.js';
import { type Figure, type PageData, UNKNOWN } from '../data.js';
import { capitalized, showAmount, type Vocabulary } from '../vocabulary.js';
import { POSITION_WORDS } from '../wording.js';
import { type Cover, holds } from './covers.js';
import { byId, idElement, make, tableRow } from './dom.js';

const PAGE_ROWS = 12;
/** On a phone, an id that is longer than this gets a line to itself. */
const SHORT_ID = 7;

type SortKey = 'set' | Figure;

/** The picked cover's sets, a page at a time, so that its size does not slow the browser. */
export class SetList {
  readonly #figures: Figure[];
  readonly #headings = new Map<SortKey, HTMLElement>();
  readonly #ids: readonly string[];
  readonly #words: Vocabulary;
  #cover!: Cover;
  #sets: number[] = [];
  #sortedBy: SortKey;
  #isDescending = true;
  #page = 0;

  constructor(data: PageData, ids: readonly string[], focusName: string) {
    const { countsFollow, hasCosts, unit, words } = data;
    this.#words = words;
    this.#ids = ids;
    if (ids.some((id) => id.length > SHORT_ID)) byId('sets').classList.add('stacking');
    const when = countsFollow ? '' : ` at ${focusName}`;
    const headings: [Figure, string][] = [
      ['cost', capitalized(words.cost)],
      ['elements', `${capitalized(words.element)}s${when}`],
      ['alone', `Only it covers${when}`],
      ['enteredAt', `In since ${POSITION_WORDS[unit]}`],
    ];
    if (!hasCosts) headings.shift();
    this.#figures = headings.map(([figure]) => figure);
    this.#sortedBy = this.#figures[0];
    this.#addHeading('set', capitalized(words.set));
    for (const [figure, label] of headings) this.#addHeading(figure, label);
    byId('previous').addEventListener('click', () => this.#showPage(this.#page - 1));
    byId('next').addEventListener('click', () => this.#showPage(this.#page + 1));
  }

  /** `found` are the indexes of the sets that match the search. */
  show(cover: Cover, found: readonly number[]): void {
    this.#cover = cover;
    this.#sets = found.filter((set) => holds(cover, set));
    const { set } = this.#words;
    const isSearch = found.length < this.#ids.length;
    byId('no-sets').hidden = this.#sets.length > 0;
    byId('no-sets').textContent = isSearch
      ? `No ${set} of this cover matches.`
      : `No ${set}s to list.`;
    this.#sort();
  }

  #sort(): void {
    const values = this.#sortedBy === 'set' ? undefined : this.#cover[this.#sortedBy];
    const sign = this.#isDescending ? -1 : 1;
    this.#sets.sort(
      (one, other) => sign * (values ? values[one] - values[other] : one - other) || one - other,
    );
    const order = this.#isDescending ? 'descending' : 'ascending';
    for (const [figure, heading] of this.#headings) {
      heading.ariaSort = figure === this.#sortedBy ? order : null;
    }
    this.#showPage(0);
  }

  #addHeading(figure: SortKey, label: string): void {
    const button = make('button', '', label);
    button.addEventListener('click', () => {
      this.#isDescending = figure === this.#sortedBy ? !this.#isDescending : figure !== 'set';
      this.#sortedBy = figure;
      this.#sort();
    });
    const heading = make('th', '', button);
    this.#headings.set(figure, heading);
    byId<HTMLTableElement>('sets').rows[0].append(heading);
  }

  #showPage(page: number): void {
    this.#page = page;
    const total = this.#sets.length;
    const [first, end] = [page * PAGE_ROWS, Math.min(total, (page + 1) * PAGE_ROWS)];
    const rows = this.#sets.slice(first, end).map((set) => this.#rowOf(set));
    byId<HTMLTableElement>('sets').tBodies[0].replaceChildren(...rows);
    byId('page-status').textContent =
      total === 0 ? '' : `${grouped(first + 1)}–${grouped(end)} of ${grouped(total)}`;
    byId<HTMLButtonElement>('previous').disabled = first === 0;
    byId<HTMLButtonElement>('next').disabled = end === total;
  }

  #rowOf(set: number): HTMLElement {
    const name = [idElement(this.#ids[set])];
    if (this.#cover.pinned[set]) name.push(make('span', 'tag pinned', 'pinned'));
    const cells = this.#figures.map((figure) => {
      const value = this.#cover[figure][set];
      if (value === UNKNOWN) return make('td', '', figure === 'enteredAt' ? 'archived' : '–');
      return make('td', '', figure === 'cost' ? showAmount(value, this.#words) : grouped(value));
    });
    return tableRow(name, cells);
  }
}
