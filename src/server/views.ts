import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { CoverError, type CoverView, type Point, type Store } from '../index.js';

const POLL_MS = 20;

/** Keeps a store's view up to date with other processes, and loads its past views. */
export class Views {
  readonly #store: Store;
  #nextCheck: Promise<void> | undefined;
  #lastLoad: Promise<unknown> = Promise.resolve();
  /** A client that asks about one past point usually asks again. */
  #past: CoverView | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Takes in every commit made before this call. Calls in one turn share one look at the log. */
  catchUp(): Promise<void> {
    return (this.#nextCheck ??= nextTurn().then(async () => {
      this.#nextCheck = undefined;
      // `refresh` waits for the writes under way, so it is called only if there is news.
      if ((await this.#store.seqAt()) !== this.#store.stats().seq) await this.#store.refresh();
    }));
  }

  /** Waits for a seq that this database may not have yet, as on a standby. */
  async reach(minSeq: number, waitMs: number): Promise<void> {
    const deadline = performance.now() + waitMs;
    for (let seq; (seq = this.#store.stats().seq) < minSeq; await this.catchUp()) {
      if (performance.now() >= deadline) {
        const message = `The store is at seq ${seq}, and has not reached ${minSeq}.`;
        throw new CoverError('SEQ_CONFLICT', message, { seq });
      }
      await sleep(POLL_MS);
    }
  }

  async at(point: Point): Promise<CoverView> {
    const seq = await this.#store.seqAt(point);
    return this.inTurn(async () => {
      if (this.#past?.stats().seq !== seq) this.#past = await this.#store.at(seq);
      return this.#past;
    });
  }

  /** For calls that load a whole past state. One at a time, they need memory for only one. */
  inTurn<Result>(load: () => Promise<Result>): Promise<Result> {
    const loaded = this.#lastLoad.then(load);
    this.#lastLoad = loaded.catch(() => {});
    return loaded;
  }
}
