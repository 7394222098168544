import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Log } from '../../log/log.js';
import { messageOf } from '../../model/errors.js';
import type { Context } from '../context.js';
import { Chain } from '../record/chain.js';
import type { HeadState, Settled } from '../state/head-state.js';
import { capture } from './capture.js';
import { type PackedSnapshot, putSnapshot } from './records.js';
import {
  dueKinds,
  PERIODIC_KINDS,
  type PeriodicKind,
  withoutSnapshot,
  withSnapshot,
} from './schedule.js';

/** After a snapshot has failed, the next try waits for this many events. */
const BACK_OFF_EVENTS = 1000;

type Job = () => Promise<void>;

/**
 * Takes the snapshots between commits. A large one is compressed on other threads while writes go
 * on, and is stored afterwards in a transaction of its own. Its methods must not overlap a write.
 */
export class SnapshotKeeper {
  readonly #context: Context;
  readonly #log: Log;
  readonly #head: HeadState;
  readonly #inTurn: (job: Job) => void;
  /** The jobs that will store the snapshots which are still being compressed. */
  readonly #pending = new Set<Job>();
  #resumeAt = 0;

  /** `inTurn` runs a job when no write is under way. */
  constructor(context: Context, log: Log, head: HeadState, inTurn: (job: Job) => void) {
    this.#context = context;
    this.#log = log;
    this.#head = head;
    this.#inTurn = inTurn;
  }

  /** A snapshot is only a cache, so a failure here is a warning and fails no write. */
  async takeIfDue(closing = false): Promise<void> {
    if (this.#due(closing).length === 0) return;
    // Let the callers hear of their commit first.
    await nextTurn();
    // Only one copy of the state is held at a time. A summary need not wait for it.
    if (this.#due(closing).includes('state')) await this.storePending();
    await this.#quietly(async () => {
      await this.#head.noteOthersSnapshots();
      const [kinds, { settled }] = [this.#due(closing), this.#head];
      if (kinds.length === 0 || settled === undefined) return;
      const { store, compressing } = this.#take(settled, kinds);
      if (compressing === undefined) return store();
      this.#pending.add(store);
      const storeInTurn = (): void => this.#inTurn(() => this.#storeIfPending(store));
      void compressing.then(storeInTurn, storeInTurn);
    });
  }

  /** Takes every kind at the head, and gives its seq. It throws if that fails. */
  async takeNow(): Promise<number> {
    await this.storePending();
    const settled = await this.#head.settle();
    await this.#take(settled, PERIODIC_KINDS).store();
    return settled.tip.seq;
  }

  async storePending(): Promise<void> {
    for (const store of this.#pending) await this.#storeIfPending(store);
  }

  async #storeIfPending(store: Job): Promise<void> {
    if (this.#pending.delete(store)) await this.#quietly(store);
  }

  #due(closing: boolean): PeriodicKind[] {
    const { state: engine, schedule } = this.#head.settled ?? {};
    if (engine === undefined || schedule === undefined || engine.seq < this.#resumeAt) return [];
    return dueKinds(engine, schedule, { snapshotEvery: this.#context.snapshotEvery, closing });
  }

  /** Copies the state. `compressing` is undefined if the snapshots are small enough to wait for. */
  #take(
    { state: engine, schedule, tip }: Settled,
    kinds: readonly PeriodicKind[],
  ): { store: Job; compressing: Promise<unknown> | undefined } {
    const { headers, packed, isSmall } = capture(engine, this.#context.engine.version, kinds);
    this.#head.reschedule((now) => headers.reduce(withSnapshot, now));
    const store = async (): Promise<void> => {
      try {
        await this.#store(await packed, tip.seq, tip.hash);
      } catch (error) {
        this.#head.reschedule((now) =>
          headers.reduce((left, failed) => withoutSnapshot(left, failed, schedule), now),
        );
        throw error;
      }
    };
    return { store, compressing: isSmall ? undefined : packed };
  }

  #store(snapshots: readonly PackedSnapshot[], seq: number, hash: string): Promise<void> {
    return this.#log.transact(async (writer) => {
      const chain = new Chain(writer, this.#context.genesis);
      // Meanwhile the point may have been archived, or the store restored from a backup.
      if (seq < (await chain.archivedSeq()) || (await chain.hashAt(seq)) !== hash) return;
      for (const snapshot of snapshots) await putSnapshot(this.#context, writer, snapshot, hash);
    });
  }

  async #quietly(work: Job): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#resumeAt = this.#head.seq + BACK_OFF_EVENTS;
      this.#context.warnSafely(`A snapshot was put off, and no data is lost. ${messageOf(error)}`);
    }
  }
}
