import type { ServerResponse } from 'node:http';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { CoverError, type CoverView, type Point, type Store } from '../index.js';
import { Slots } from './slots.js';

const POLL_MS = 20;

/** Keeps a store's view up to date with other processes, and loads its past views. */
export class Views {
  readonly #store: Store;
  readonly #loads: Slots;
  #nextCheck: Promise<void> | undefined;
  #lastLoad: Promise<unknown> = Promise.resolve();
  /** A client that asks about one past point usually asks again. */
  #past: CoverView | undefined;

  constructor(store: Store, pastReadsAtOnce: number) {
    this.#store = store;
    this.#loads = new Slots('reads of the past', pastReadsAtOnce);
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

  async at(point: Point, response: ServerResponse): Promise<CoverView> {
    const seq = await this.#store.seqAt(point);
    if (this.#past?.stats().seq === seq) return this.#past;
    return this.inTurn(response, async () => {
      if (this.#past?.stats().seq !== seq) this.#past = await this.#store.at(seq);
      return this.#past;
    });
  }

  /** For calls that load a whole past state. One at a time, they need memory for only one. */
  inTurn<Result>(response: ServerResponse, load: () => Promise<Result>): Promise<Result> {
    return this.#loads.run(response, (signal) => {
      const loaded = this.#lastLoad.then(() => signal.throwIfAborted()).then(load);
      this.#lastLoad = loaded.catch(() => {});
      return loaded;
    });
  }
}
