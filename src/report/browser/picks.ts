import type { HeldPoint, PageData, Unit } from '../data.js';
import { nameOfPoint } from '../wording.js';

/** The point whose cover is shown, and the one that it is compared with. */
export type End = 'picked' | 'baseline';

/** The two points under comparison, as indexes of held points. */
export class Picks {
  readonly points: readonly HeldPoint[];
  picked: number;
  baseline: number;
  /** The seq that was last asked for, if the page does not hold it. */
  missed: number | undefined;
  readonly #unit: Unit;
  readonly #listeners: (() => void)[] = [];

  /** At first, the focus is compared with the last tag, or else the previous commit or the range's start. */
  constructor({ unit, tags, focus, first }: PageData, points: readonly HeldPoint[]) {
    this.points = points;
    this.#unit = unit;
    this.picked = points.findIndex(({ seq }) => seq === focus);
    const { position } = points[this.picked];
    // Against an empty cover every set has entered, which says little.
    const start = points[0].coverSize > 0 ? first : (first + position) / 2;
    const untagged = unit === 'commit' ? points[Math.max(0, this.picked - 1)].position : start;
    this.baseline = this.#nearest(tags.findLast(({ seq }) => seq < focus)?.position ?? untagged);
  }

  pointOf(end: End): HeldPoint {
    return this.points[this[end]];
  }

  nameOf(end: End): string {
    return nameOfPoint(this.pointOf(end), this.#unit);
  }

  /** Changes are always told from the earlier end to the later, whichever is picked. */
  inOrder(): [earlier: End, later: End] {
    return this.picked < this.baseline ? ['picked', 'baseline'] : ['baseline', 'picked'];
  }

  /** Calls `listener` now, and after every change. */
  watch(listener: () => void): void {
    this.#listeners.push(listener);
    listener();
  }

  moveTo(end: End, position: number): void {
    this[end] = this.#nearest(position);
    const isMissed = this.#unit === 'event' && this.pointOf(end).seq !== position;
    this.missed = isMissed ? position : undefined;
    for (const listener of this.#listeners) listener();
  }

  moveBy(end: End, points: number): void {
    const index = Math.max(0, Math.min(this.points.length - 1, this[end] + points));
    this.moveTo(end, this.points[index].position);
  }

  #nearest(position: number): number {
    const distance = (index: number): number => Math.abs(this.points[index].position - position);
    return this.points.reduce((best, _, at) => (distance(at) < distance(best) ? at : best), 0);
  }
}
