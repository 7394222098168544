import type { Engine } from '../../engine/engine.js';
import type { HeadRecord, Log, LogReader, LogWriter, RowRecord } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import type { CoverState } from '../../model/reader.js';
import { BeforeCommit } from './committed-view.js';
import { Chain } from '../record/chain.js';
import type { Context } from '../context.js';
import { damaged } from '../record/damage.js';
import { Draft, type Tip } from '../write/draft.js';
import { decodeEvents } from '../record/events.js';
import { Ledger } from './ledger.js';
import { rebuild } from '../write/recorder.js';
import { replayEvents, type ReplayedState, stateAt } from './replay.js';
import { type Schedule, withSnapshot } from '../snapshots/schedule.js';
import { newestSnapshot } from '../snapshots/codec.js';
import type { Status } from '../record/head-status.js';

/** Further behind than this, it is as quick to start from a snapshot. */
const MAX_CATCH_UP_EVENTS = 100_000;

/** The state at one head of the log. */
interface Committed {
  state: ReplayedState;
  status: Status;
  tip: Tip;
  schedule: Schedule;
  /** The version that wrote the last row. */
  engineVersion: number;
}

/** A store's state in memory, kept in step with its log. Its methods must not overlap. */
export class HeadState {
  readonly #context: Context;
  readonly #log: Log;
  #committed: Committed;
  /** Set while the engine is ahead of the log: during a commit, and after one that failed. */
  #beforeCommit: BeforeCommit | undefined;
  /** Set if the engine went astray in replay or broke off an update, and so must not be read. */
  #divergence: unknown;
  /** Snapshots up to here were weighed when the state was loaded, and may be damaged. */
  #loadedSeq: number;

  private constructor(context: Context, log: Log, committed: Committed) {
    this.#context = context;
    this.#log = log;
    this.#committed = committed;
    this.#loadedSeq = committed.tip.seq;
  }

  static async load(context: Context, log: Log): Promise<HeadState> {
    const chain = new Chain(log, context.genesis);
    return new HeadState(context, log, await loadAt(context, chain, await chain.head()));
  }

  /** What readers see: always a committed state. */
  get view(): CoverState {
    if (this.#divergence !== undefined) throw this.#divergence;
    return this.#beforeCommit ?? this.#committed.state;
  }

  /** The engine and its schedule, unless another version wrote the head or a commit has failed. */
  get settled(): { engine: Engine; schedule: Schedule } | undefined {
    const { state, schedule } = this.#committed;
    return state instanceof Ledger || this.#isStale ? undefined : { engine: state, schedule };
  }

  get awaitsRebuild(): boolean {
    return this.#committed.engineVersion < this.#context.engine.version;
  }

  /** Takes in what other writers have committed. A commit appears whole or not at all. */
  async catchUp(log: LogReader = this.#log): Promise<void> {
    const chain = new Chain(log, this.#context.genesis);
    const head = await chain.head();
    const { tip, engineVersion } = this.#committed;
    if (head.hash === tip.hash && !this.#isStale) return;
    if ((await chain.hashAt(tip.seq)) !== tip.hash || head.seq < tip.seq) {
      throw damaged(Math.min(head.seq + 1, tip.seq), 'events that this store has served are gone');
    }

    if (!this.#isStale && head.seq - tip.seq <= MAX_CATCH_UP_EVENTS) {
      const rows: RowRecord[] = [];
      for await (const page of chain.pages(tip.seq, head.seq, tip.hash)) rows.push(...page);
      const isPlain = rows.every((row) => row.engine === engineVersion);
      if (isPlain && rows.at(-1)?.hash === head.hash) return this.#advance(rows);
    }
    this.#committed = await loadAt(this.#context, chain, head);
    this.#loadedSeq = head.seq;
    this.#beforeCommit = this.#divergence = undefined;
  }

  /**
   * Takes the write lock, catches up, and commits what `body` adds to the draft. With `fork` the
   * draft has a copy of the engine, which suits a commit too long to keep its events in memory.
   */
  async commit<Result>(body: (draft: Draft) => Promise<Result>, fork = false): Promise<Result> {
    // Reloading is slow, so it is done before other writers have to wait for us.
    if (this.#isStale) await this.catchUp();
    let draft: Draft | undefined;
    try {
      const { result, committed } = await this.#log.transact(async (writer) => {
        await this.catchUp(writer);
        draft = await this.#startDraft(writer, fork);
        const outcome = await this.#fill(draft, body);
        const status = await draft.finish();
        const { engine: state, tip, schedule } = draft;
        const engineVersion = this.#context.engine.version;
        return { result: outcome, committed: { state, status, tip, schedule, engineVersion } };
      });
      this.#committed = committed;
      this.#beforeCommit = undefined;
      return result;
    } catch (error) {
      if (draft?.engine.seq === this.#committed.tip.seq) this.#beforeCommit = undefined;
      // Reads fail until the state is loaded again. If it cannot be now, the next write will try.
      if (draft && this.#divergence !== undefined) await this.catchUp().catch(() => {});
      throw error;
    }
  }

  /** Has a draft count the snapshots that other writers have taken since we loaded. */
  async noteOthersSnapshots(draft: Draft): Promise<void> {
    for (const kind of ['state', 'summary'] as const) {
      const newest = await draft.writer.snapshot(kind, draft.tip.seq);
      const known = kind === 'state' ? draft.schedule.stateSeq : draft.schedule.summarySeq;
      if (newest === undefined || newest.seq <= Math.max(known, this.#loadedSeq)) continue;
      draft.schedule = withSnapshot(draft.schedule, kind, newest.seq, newest.elements);
    }
  }

  get #isStale(): boolean {
    return this.#beforeCommit !== undefined || this.#divergence !== undefined;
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

  async #startDraft(writer: LogWriter, fork: boolean): Promise<Draft> {
    const context = this.#context;
    const { state, status, tip, schedule, engineVersion } = this.#committed;
    if (!(state instanceof Ledger)) {
      if (fork) {
        const engine = context.engine.create(
          context.settings,
          state.save().map((part) => part.slice()),
        );
        return new Draft(context, writer, { engine, tip, schedule });
      }
      this.#beforeCommit = new BeforeCommit(state, status);
      return new Draft(context, writer, {
        engine: state,
        tip,
        schedule,
        undo: this.#beforeCommit.events,
      });
    }

    if (engineVersion > context.engine.version) {
      throw new CoverError(
        'NEWER_FORMAT',
        `${this.#log.label} was last written by engine version ${engineVersion}, and this release ` +
          `has version ${context.engine.version}. It can be read; upgrade coverlog to write to it.`,
      );
    }
    const draft = new Draft(context, writer, { engine: rebuild(context, state), tip, schedule });
    draft.add(['rebuild', null, null]);
    await draft.snapshot('state');
    return draft;
  }

  #advance(rows: readonly RowRecord[]): void {
    const { state, schedule, engineVersion } = this.#committed;
    let { logBytes } = schedule;
    try {
      for (const row of rows) {
        replayEvents(state, decodeEvents(row));
        logBytes += row.events.length;
      }
    } catch (error) {
      this.#divergence = error;
      throw error;
    }
    const tip = tipOf(rows[rows.length - 1]);
    const status = { stats: state.stats(), engine: state.inspect() };
    this.#committed = { state, status, tip, schedule: { ...schedule, logBytes }, engineVersion };
  }
}

async function loadAt(context: Context, chain: Chain, head: HeadRecord): Promise<Committed> {
  const { state, schedule } = await stateAt(context, chain, head.seq);
  const last = await chain.lastRow(head);
  const summary = await newestSnapshot(chain, 'summary', head.seq);
  return {
    state,
    status: { stats: state.stats(), engine: state.inspect() },
    tip: last === undefined ? { seq: 0, hash: head.hash, time: 0 } : tipOf(last),
    schedule: { ...schedule, summarySeq: summary?.seq ?? 0 },
    engineVersion: last?.engine ?? context.engine.version,
  };
}

function outOfMemory(cause: RangeError): CoverError {
  const message = `The engine ran out of memory (${cause.message}), and nothing was written. Free some memory, then try again.`;
  return new CoverError('LIMIT_EXCEEDED', message, { cause });
}

function tipOf({ lastSeq, hash, time }: RowRecord): Tip {
  return { seq: lastSeq, hash, time };
}
