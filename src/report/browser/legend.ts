import { showCost } from '../../model/verdict.js';
import type { HeldPoint } from '../data.js';
import { make } from './dom.js';
import type { Panel, Readout } from './panels.js';

/** A panel's key, with its values under the pointer, or else at the picked point. */
export class Legend {
  readonly element: HTMLElement;
  readonly #panel: Panel;
  readonly #values: HTMLElement[];
  readonly #place = make('span', 'place quiet');
  #atRest: Readout = { values: [], place: '' };

  constructor(panel: Panel) {
    this.#panel = panel;
    this.#values = panel.lines.map(() => make('b'));
    const keys = panel.lines.map(({ colour, shape, label }, at) =>
      make('span', '', make('i', `key ${colour} ${shape}`), label, this.#values[at]),
    );
    this.element = make('div', 'legend', ...keys, this.#place);
  }

  pick(point: HeldPoint): void {
    this.#atRest = this.#panel.atRest(point);
    this.#show(this.#atRest);
  }

  hover(index: number | undefined): void {
    if (index === undefined) return this.#show(this.#atRest);
    const values = this.#panel.lines.map((line) => Math.abs(line.values[index]));
    this.#show({ values, place: this.#panel.place(index) });
  }

  #show({ values, place }: Readout): void {
    this.#place.textContent = place;
    this.#values.forEach((value, at) => {
      value.textContent = at < values.length ? showCost(values[at]) : '';
    });
  }
}
