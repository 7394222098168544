import type { Engine } from '../../engine/engine.js';
import type { HeadRecord, Log, RowRecord } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import type { CoverState } from '../../model/reader.js';
import type { Context } from '../context.js';
import { Chain } from '../record/chain.js';
import { CLOCK_ADVICE, isAheadOf, showTime } from '../record/clock.js';
import { archiveIsReadOnly, forked } from '../record/damage.js';
import { isArchive, statusOfState } from '../record/head-status.js';
import { decodeRow } from '../record/rows.js';
import { newestSnapshot } from '../snapshots/records.js';
import { PERIODIC_KINDS, type Schedule, withSnapshot } from '../snapshots/schedule.js';
import { Draft } from '../write/draft.js';
import { type Committed, committedBy, loadCommitted, tipOf } from './committed.js';
import { CommittedView } from './committed-view.js';
import { Ledger } from './ledger.js';
import { replayEvents } from './replay.js';
import { rebuild } from './rebuild.js';
import { commitRebuild, prepareOldLog, refuseNewerEngine } from './upgrade.js';

/** A state that is more events behind than this is loaded from a snapshot, not caught up. */
const CATCH_UP_EVENTS = 100_000;
/** A writer that is more events behind than this gives the lock back while it catches up. */
const LOCKED_CATCH_UP_EVENTS = 20_000;
const UPGRADE_TRIES = 3;

/** The state at the head, when our own engine holds it. */
export type Settled = Committed & { state: Engine };

/** A store's state in memory, kept in step with its log. Its methods must not overlap. */
export class HeadState {
  readonly #context: Context;
  readonly #log: Log;
  readonly #chain: Chain;
  readonly #isArchive: boolean;
  #committed: Committed;
  /** Set while the engine is ahead of the log: during a commit, and after one that failed. */
  #committedView: CommittedView | undefined;
  /** Set if replay differed from the log, or an update stopped half-way. Reads then fail. */
  #divergence: unknown;
  /** The head when the state was loaded. A snapshot up to there that was not used may be damaged. */
  #loadedSeq: number;
  #hasWarnedOfClock = false;
  /** The head after our own last commit. */
  committedSeq = 0;

  private constructor(context: Context, log: Log, committed: Committed, head: HeadRecord) {
    this.#context = context;
    this.#log = log;
    this.#chain = new Chain(log, context.genesis);
    this.#isArchive = isArchive(head);
    this.#committed = committed;
    this.#loadedSeq = committed.tip.seq;
  }

  static async load(context: Context, log: Log): Promise<HeadState> {
    const chain = new Chain(log, context.genesis);
    return chain.despiteArchiving(async () => {
      const head = await chain.checkedHead();
      return new HeadState(context, log, await loadCommitted(context, chain, head), head);
    });
  }

  /** What readers see: always a committed state. */
  get view(): CoverState {
    if (this.#divergence !== undefined) throw this.#divergence;
    return this.#committedView ?? this.#committed.state;
  }

  get seq(): number {
    return this.#committed.tip.seq;
  }

  /** Undefined if another engine version wrote the head, a commit has failed, or it is an archive. */
  get settled(): Settled | undefined {
    if (this.#isArchive || this.#isStale || this.#committed.state instanceof Ledger)
      return undefined;
    return this.#committed as Settled;
  }

  /** Takes in what other writers have committed. A commit appears whole or not at all. */
  catchUp(): Promise<void> {
    return this.#chain.despiteArchiving(async () => {
      const head = await this.#chain.head();
      const rows = await this.#rowsUpTo(this.#chain, head, CATCH_UP_EVENTS);
      if (rows !== undefined) return this.#advance(rows);
      this.#committed = await loadCommitted(this.#context, this.#chain, head);
      this.#loadedSeq = head.seq;
      this.#committedView = this.#divergence = undefined;
    });
  }

  /** Catches up, and takes over from an earlier engine version. The slow parts hold no lock. */
  async settle(): Promise<Settled> {
    if (this.#isArchive) throw archiveIsReadOnly(this.#log.label);
    for (let tries = 0; ; tries++) {
      // Before catching up, which for another engine's log may take long.
      await refuseNewerEngine(this.#context, this.#log);
      await this.catchUp();
      if (this.settled !== undefined) return this.settled;
      if (this.#committed.engineVersion > this.#context.engine.version) continue;
      if (tries === UPGRADE_TRIES) throw oldWriterAtWork(this.#log.label);
      if (tries === 0) await prepareOldLog(this.#context, this.#log, this.seq);
      const rebuilt = await commitRebuild(this.#context, this.#log, this.#committed);
      this.#committed = rebuilt ?? this.#committed;
    }
  }

  /** An engine as the next write would find it, to try things on. Nothing is written. */
  async spareEngine(): Promise<Engine> {
    await this.catchUp();
    const { state } = this.#committed;
    return state instanceof Ledger ? rebuild(this.#context, state) : this.#copyOf(state);
  }

  /**
   * Takes the write lock, catches up, and commits what `body` adds to the draft. With `fork` the
   * draft has a copy of the engine, which suits a commit too long to keep its events in memory.
   */
  async commit<Result>(body: (draft: Draft) => Promise<Result>, fork = false): Promise<Result> {
    // The limit grows, so that busy rivals cannot keep us out for ever.
    for (let limit = LOCKED_CATCH_UP_EVENTS; ; limit *= 2) {
      // The first try catches up under the lock, which saves a read if no one else has written.
      const isFirstTry = limit === LOCKED_CATCH_UP_EVENTS;
      const { state } = (isFirstTry && !fork && this.settled) || (await this.settle());
      const outcome = await this.#tryCommit(body, limit, fork ? this.#copyOf(state) : state);
      if (outcome === undefined) continue;
      this.committedSeq = this.seq;
      this.#warnOfClock();
      return outcome.result;
    }
  }

  reschedule(change: (schedule: Schedule) => Schedule): void {
    this.#committed = { ...this.#committed, schedule: change(this.#committed.schedule) };
  }

  /** Adds to the schedule the snapshots that other writers have taken since the state was loaded. */
  async noteOthersSnapshots(): Promise<void> {
    for (const kind of PERIODIC_KINDS) {
      const { schedule } = this.#committed;
      const newest = await newestSnapshot(this.#chain, kind, this.seq);
      const known = kind === 'state' ? schedule.stateSeq : schedule.summarySeq;
      if (newest !== undefined && newest.seq > Math.max(known, this.#loadedSeq))
        this.reschedule((now) => withSnapshot(now, newest));
    }
  }

  get #isStale(): boolean {
    return this.#committedView !== undefined || this.#divergence !== undefined;
  }

  /** Gives undefined, having done nothing, if the log is more than `limit` events ahead. */
  async #tryCommit<Result>(
    body: (draft: Draft) => Promise<Result>,
    limit: number,
    engine: Engine,
  ): Promise<{ result: Result } | undefined> {
    let draft: Draft | undefined;
    try {
      const outcome = await this.#log.transact(async (writer) => {
        const chain = new Chain(writer, this.#context.genesis);
        const rows = await this.#rowsUpTo(chain, await chain.head(), limit);
        if (rows === undefined) return undefined;
        this.#advance(rows);
        const { state, status, tip, schedule } = this.#committed;
        if (engine === state) this.#committedView = new CommittedView(state, status);
        else for (const row of rows) replayEvents(engine, decodeRow(row).events);
        const view = this.#committedView;
        draft = new Draft(this.#context, writer, { engine, tip, schedule, view });
        const result = await this.#fill(draft, body);
        return { result, committed: await committedBy(this.#context, draft) };
      });
      this.#committed = outcome?.committed ?? this.#committed;
      this.#committedView = undefined;
      return outcome;
    } catch (error) {
      if (draft?.engine.seq === this.seq) this.#committedView = undefined;
      // Reads fail until the state is loaded again. If it cannot be now, the next write will try.
      if (draft && this.#divergence !== undefined) await this.catchUp().catch(() => {});
      throw error;
    }
  }

  // Refusals and the log's failures are CoverErrors. Anything else may have left the engine
  // half-way through an update, which no event describes and nothing can undo.
  async #fill<Result>(draft: Draft, body: (draft: Draft) => Promise<Result>): Promise<Result> {
    try {
      return await body(draft);
    } catch (error) {
      if (error instanceof CoverError || draft.engine !== this.#committed.state) throw error;
      this.#divergence = error instanceof RangeError ? outOfMemory(error) : error;
      throw this.#divergence;
    }
  }

  /** The rows from our tip to the head, or undefined if the state must be loaded afresh. */
  async #rowsUpTo(chain: Chain, head: HeadRecord, limit: number): Promise<RowRecord[] | undefined> {
    const { tip, engineVersion } = this.#committed;
    if (head.hash === tip.hash && !this.#isStale) return [];
    if (tip.seq < (await chain.archivedSeq())) return undefined;
    if ((await chain.hashAt(tip.seq)) !== tip.hash || head.seq < tip.seq)
      throw forked(Math.min(head.seq + 1, tip.seq));
    if (this.#isStale || head.seq - tip.seq > limit) return undefined;
    const rows: RowRecord[] = [];
    for await (const page of chain.pages(tip.seq, head.seq, tip.hash)) rows.push(...page);
    const isOneEngine = rows.every((row) => row.engine === engineVersion);
    return isOneEngine && rows.at(-1)?.hash === head.hash ? rows : undefined;
  }

  #advance(rows: readonly RowRecord[]): void {
    if (rows.length === 0) return;
    const { state, schedule, engineVersion } = this.#committed;
    let { logBytes } = schedule;
    try {
      for (const row of rows) {
        replayEvents(state, decodeRow(row).events);
        logBytes += row.events.length;
      }
    } catch (error) {
      this.#divergence = error;
      throw error;
    }
    const [tip, status] = [tipOf(rows[rows.length - 1]), statusOfState(state)];
    this.#committed = { state, status, tip, schedule: { ...schedule, logBytes }, engineVersion };
  }

  #copyOf(engine: Engine): Engine {
    return this.#context.engine.create(this.#context.settings, engine.save());
  }

  #warnOfClock(): void {
    const { time } = this.#committed.tip;
    if (this.#hasWarnedOfClock || !isAheadOf(time, Date.now())) return;
    this.#hasWarnedOfClock = true;
    this.#context.warnSafely(
      `The log's time is ${showTime(time)}, which is ahead of this clock. ${CLOCK_ADVICE}`,
    );
  }
}

function oldWriterAtWork(label: string): CoverError {
  const message = `${label} cannot be upgraded while an earlier release keeps writing to it. Stop that, then try again.`;
  return new CoverError('BUSY', message);
}

function outOfMemory(cause: RangeError): CoverError {
  const message = `The engine ran out of memory (${cause.message}), and nothing was written. Free some memory, then try again.`;
  return new CoverError('LIMIT_EXCEEDED', message, { cause });
}
