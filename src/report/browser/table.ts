import { grouped } from '../../model/text.js';
import { showCost } from '../../model/verdict.js';
import { type Column, type PageData, UNKNOWN } from '../data.js';
import { type Comparison, holds } from './covers.js';
import { byId, idElement, make } from './dom.js';

const PAGE_ROWS = 12;
const SHORT_ID = 7;

type SortKey = 'set' | Column;

/** The picked cover's sets, a page at a time, so that its size does not slow the browser. */
export class SetTable {
  readonly #columns: Column[];
  readonly #headers = new Map<SortKey, HTMLElement>();
  #comparison: Comparison | undefined;
  #sets: number[] = [];
  #sortedBy: SortKey;
  #isDescending = true;
  #page = 0;

  constructor(
    { countsFollow, hasCosts, unit }: PageData,
    ids: readonly string[],
    focusName: string,
  ) {
    // On a phone, only a long name needs a line to itself.
    byId('sets').classList.toggle(
      'stacking',
      ids.some((id) => id.length > SHORT_ID),
    );
    const when = countsFollow ? '' : ` at ${focusName}`;
    const headings: [Column, string][] = [
      ['cost', 'Cost'],
      ['elements', `Elements${when}`],
      ['alone', `Only it covers${when}`],
      ['enteredAt', `In since ${unit === 'commit' ? 'commit' : 'seq'}`],
    ];
    if (!hasCosts) headings.shift();
    this.#columns = headings.map(([column]) => column);
    this.#sortedBy = this.#columns[0];
    this.#addHeader('set', 'Set');
    for (const [column, label] of headings) this.#addHeader(column, label);
    byId('previous').addEventListener('click', () => this.#showPage(this.#page - 1));
    byId('next').addEventListener('click', () => this.#showPage(this.#page + 1));
  }

  show(comparison: Comparison): void {
    this.#comparison = comparison;
    const { picked, found } = comparison;
    const values = this.#sortedBy === 'set' ? undefined : picked[this.#sortedBy];
    const sign = this.#isDescending ? -1 : 1;
    this.#sets = found
      .filter((set) => holds(picked, set))
      .sort((one, other) => sign * (values ? values[one] - values[other] : one - other));
    const order = this.#isDescending ? 'descending' : 'ascending';
    for (const [column, header] of this.#headers) {
      header.ariaSort = column === this.#sortedBy ? order : null;
    }
    this.#showPage(0);
  }

  #addHeader(column: SortKey, label: string): void {
    const button = make('button', '', label);
    button.addEventListener('click', () => {
      this.#isDescending = column === this.#sortedBy ? !this.#isDescending : column !== 'set';
      this.#sortedBy = column;
      if (this.#comparison) this.show(this.#comparison);
    });
    const header = make('th', '', button);
    this.#headers.set(column, header);
    byId<HTMLTableElement>('sets').rows[0].append(header);
  }

  #showPage(page: number): void {
    const comparison = this.#comparison;
    if (comparison === undefined) return;
    this.#page = page;
    const total = this.#sets.length;
    const [first, end] = [page * PAGE_ROWS, Math.min(total, (page + 1) * PAGE_ROWS)];
    const rows = this.#sets.slice(first, end).map((set) => rowOf(set, comparison, this.#columns));
    byId<HTMLTableElement>('sets').tBodies[0].replaceChildren(...rows);
    byId('page-status').textContent =
      total === 0 ? '' : `${grouped(first + 1)}–${grouped(end)} of ${grouped(total)}`;
    byId<HTMLButtonElement>('previous').disabled = first === 0;
    byId<HTMLButtonElement>('next').disabled = end === total;
    const isSearch = comparison.found.length < comparison.ids.length;
    byId('no-sets').hidden = total > 0;
    byId('no-sets').textContent = isSearch ? 'No set of this cover matches.' : 'No sets to list.';
  }
}

function rowOf(set: number, { ids, picked }: Comparison, columns: Column[]): HTMLElement {
  const name = Object.assign(make('th', '', idElement(ids[set])), { scope: 'row' });
  if (picked.pinned[set]) name.append(make('span', 'tag pinned', 'pinned'));
  const cells = columns.map((column) => {
    const unknown = column === 'enteredAt' ? 'archived' : '–';
    return make(
      'td',
      '',
      picked[column][set] === UNKNOWN ? unknown : showCost(picked[column][set]),
    );
  });
  return make('tr', '', name, ...cells);
}
