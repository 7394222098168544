import type { PageData } from '../data.js';

export type End = 'picked' | 'baseline';

/** The two points under comparison, as indexes of held points. */
export class Selection {
  picked: number;
  baseline: number;
  /** The seq last asked for, if the page does not hold it. */
  missed: number | undefined;
  readonly #seqs: number[];
  readonly #listeners: (() => void)[] = [];

  constructor({ points, tags, focus, from }: PageData) {
    this.#seqs = points.map(({ seq }) => seq);
    this.picked = this.#nearest(focus);
    // Against an empty cover every set has entered, which says little.
    const start = points[0].coverSize > 0 ? from : (from + focus) / 2;
    this.baseline = this.#nearest(tags.findLast(({ seq }) => seq < focus)?.seq ?? start);
  }

  seqOf(end: End): number {
    return this.#seqs[this[end]];
  }

  /** The two ends as they happened. Changes are always told forwards. */
  inOrder(): [earlier: End, later: End] {
    return this.picked < this.baseline ? ['picked', 'baseline'] : ['baseline', 'picked'];
  }

  /** Calls `listener` now, and after every change. */
  watch(listener: () => void): void {
    this.#listeners.push(listener);
    listener();
  }

  moveToSeq(end: End, seq: number): void {
    this[end] = this.#nearest(seq);
    this.missed = this.seqOf(end) === seq ? undefined : seq;
    for (const listener of this.#listeners) listener();
  }

  moveBy(end: End, points: number): void {
    const index = Math.max(0, Math.min(this.#seqs.length - 1, this[end] + points));
    this.moveToSeq(end, this.#seqs[index]);
  }

  #nearest(seq: number): number {
    const distance = (index: number): number => Math.abs(this.#seqs[index] - seq);
    return this.#seqs.reduce((best, _, at) => (distance(at) < distance(best) ? at : best), 0);
  }
}
