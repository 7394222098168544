import { LargeMap } from './large-map.js';
import type { CoverChange } from './update.js';

/** Nets out what enters and leaves a family over many events. */
export class NetChange {
  /** True for an id that has entered, false for one that has left. */
  readonly entered = new LargeMap<boolean>();

  record(added: readonly string[] | undefined, removed: readonly string[] | undefined): void {
    if (added) for (const id of added) this.#flip(id, true);
    if (removed) for (const id of removed) this.#flip(id, false);
  }

  result(): CoverChange {
    const change: CoverChange = { added: [], removed: [] };
    for (const [id, entered] of this.entered) (entered ? change.added : change.removed).push(id);
    change.added.sort();
    change.removed.sort();
    return change;
  }

  /** The family after the changes, given what it was before them. */
  applyTo(before: readonly string[]): string[] {
    return this.#shift(before, true);
  }

  /** The family before the changes, given what it is after them. */
  undoFrom(after: readonly string[]): string[] {
    return this.#shift(after, false);
  }

  #shift(family: readonly string[], forwards: boolean): string[] {
    const shifted = family.filter((id) => this.entered.get(id) === undefined);
    for (const [id, entered] of this.entered) if (entered === forwards) shifted.push(id);
    return shifted;
  }

  #flip(id: string, entered: boolean): void {
    if (this.entered.get(id) === undefined) this.entered.set(id, entered);
    else this.entered.delete(id);
  }
}
