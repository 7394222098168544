import { statSync } from 'node:fs';

/** Changes this close together may get the same time. Old file systems keep only whole seconds. */
const TICK_MS = { fine: 25, wholeSeconds: 2000 };

/**
 * Tells with one call whether any name in a folder may have come or gone. Asking about a WAL itself
 * costs far more: Linux then keeps its time exactly, which adds a journal commit to every sync.
 */
export class FolderWatch {
  readonly #path: string;
  #settledAt: number | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /** Whether it may have changed since the last call. */
  mayHaveChanged(): boolean {
    const changedAt = statSync(this.#path, { throwIfNoEntry: false })?.ctimeMs;
    if (changedAt === undefined) return true;
    if (changedAt === this.#settledAt) return false;
    const tickMs = changedAt % 1000 === 0 ? TICK_MS.wholeSeconds : TICK_MS.fine;
    this.#settledAt = Date.now() - changedAt > tickMs ? changedAt : undefined;
    return true;
  }
}
