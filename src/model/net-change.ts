import { LargeMap } from './large-map.js';
import type { CoverChange } from './update.js';

/** Nets out what enters and leaves a family over many events. */
export class NetChange {
  /** True for an id that has entered, false for one that has left. Most writes need none. */
  #entered: LargeMap<boolean> | undefined;

  record(added: readonly string[], removed: readonly string[]): void {
    for (let at = 0; at < added.length; at++) this.#flip(added[at], true);
    for (let at = 0; at < removed.length; at++) this.#flip(removed[at], false);
  }

  /** Whether an id was in the family before the changes, or undefined if they left it as it was. */
  wasIn(id: string): boolean | undefined {
    const entered = this.#entered?.get(id);
    return entered === undefined ? undefined : !entered;
  }

  result(): CoverChange {
    const change: CoverChange = { added: [], removed: [] };
    if (this.#entered === undefined) return change;
    for (const [id, entered] of this.#entered) (entered ? change.added : change.removed).push(id);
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
    const shifted = family.filter((id) => this.wasIn(id) === undefined);
    for (const [id, entered] of this.#entered ?? []) if (entered === forwards) shifted.push(id);
    return shifted;
  }

  #flip(id: string, entered: boolean): void {
    const changes = (this.#entered ??= new LargeMap());
    if (changes.get(id) === undefined) changes.set(id, entered);
    else changes.delete(id);
  }
}
