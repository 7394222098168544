import type { Engine } from '../../engine/engine.js';
import type { CoverShift } from '../../model/update.js';
import type { LogWriter, RowRecord } from '../../log/log.js';
import type { Stats } from '../../model/reader.js';
import type { Context } from '../context.js';
import { Chain } from '../record/chain.js';
import { rowHash } from '../record/hash.js';
import { isAheadOf } from '../record/clock.js';
import { type LoggedEvent, NO_EFFECTS, type Step } from '../record/events.js';
import { headRecord, type Status, statusOfState } from '../record/head-status.js';
import { RowEncoder } from '../record/row-encoder.js';
import { asSpilled, withLateClock } from '../record/rows.js';
import { correctionsOf, predictStats } from '../record/stats-trail.js';
import { capture } from '../snapshots/capture.js';
import { putSnapshot } from '../snapshots/records.js';
import { dueKinds, type Schedule, withSnapshot } from '../snapshots/schedule.js';
import type { CommittedView } from '../state/committed-view.js';
import type { KeyUse } from './idempotency.js';
import { recordAdoption, recordAmendment, recordStep } from './recorder.js';
import type { Recording } from './write.js';

/** Rows wait in memory until they have this many events or characters, and are then spilled. */
const SPILL_EVENTS = 1 << 15;
const SPILL_CHARACTERS = 1 << 22;

/** The end of the log, as the next row needs to know it. */
export interface Tip {
  readonly seq: number;
  readonly hash: string;
  readonly time: number;
}

export interface DraftStart {
  engine: Engine;
  tip: Tip;
  schedule: Schedule;
  /** What others read meanwhile, if they share this engine. It is told of each change, to hide it. */
  view?: CommittedView;
}

/**
 * One transaction in the making: runs steps on an engine, and turns what it did into rows of the
 * log. It may hold several commits, which all get the time at which it ends.
 */
export class Draft implements Recording {
  readonly engine: Engine;
  readonly writer: LogWriter;
  readonly chain: Chain;
  readonly startSeq: number;
  /** The idempotency keys that it has used, which the log does not show yet. */
  readonly keys = new Map<string, KeyUse>();
  /** The end of the last row that was handed to the log. */
  tip: Tip;
  schedule: Schedule;
  readonly #context: Context;
  readonly #view: CommittedView | undefined;
  /** Rows that lack only their time and hash. */
  #waiting: RowRecord[] = [];
  #waitingCharacters = 0;
  #sealedSeq: number;
  #row = new RowEncoder();
  #note: string | null = null;
  /** The last event of the write under way, with the figures before and after it. */
  #last: LoggedEvent | undefined;
  #statsBefore: Stats;
  #stats: Stats;

  constructor(context: Context, writer: LogWriter, start: DraftStart) {
    this.#context = context;
    this.writer = writer;
    this.chain = new Chain(writer, context.genesis);
    this.engine = start.engine;
    this.tip = start.tip;
    this.startSeq = this.#sealedSeq = start.tip.seq;
    this.schedule = start.schedule;
    this.#view = start.view;
    this.#stats = this.#statsBefore = start.engine.stats();
  }

  /** Starts a write. A note and a key are columns, so a write with either has rows of its own. */
  begin(note: string | undefined, isKeyed: boolean): void {
    if (this.#note !== null || note !== undefined || isKeyed) this.#seal();
    this.#note = note ?? null;
    this.#last = undefined;
  }

  run(step: Step): CoverShift {
    if (step.op === 'cost') this.#view?.keepCost(step.set, this.engine.givenCostOf(step.set));
    return this.#add(recordStep(this.engine, step));
  }

  endOn(shift: CoverShift): void {
    if (this.#last === undefined) return void this.#add(recordAdoption(this.engine, shift));
    this.#last = recordAmendment(this.engine, this.#last, shift);
    this.#view?.hide({ op: 'adopt', effects: { ...NO_EFFECTS, ...shift } });
    this.#row.replaceLast(this.#withCorrections(this.#last));
  }

  /** Logs that this engine, made from the recorded state, has taken over. */
  addRebuild(): void {
    this.#row.add({ op: 'rebuild', effects: NO_EFFECTS });
    this.#row.endCommit();
  }

  /** Ends a write. One that logged nothing keeps nothing, not even its key. */
  end(use?: KeyUse): void {
    if (this.#last === undefined) return;
    this.#last = undefined;
    this.#row.endCommit();
    if (use === undefined) return;
    this.#seal(use);
    this.keys.set(use.key, use);
  }

  get needsPause(): boolean {
    const events = this.#sealedSeq + this.#row.length - this.tip.seq;
    return events >= SPILL_EVENTS || this.#waitingCharacters >= SPILL_CHARACTERS;
  }

  /** Spills the rows so far, and takes the snapshots that are due. Another event must follow. */
  async pause(): Promise<void> {
    await this.#append(this.tip.time, asSpilled);
    const context = this.#context;
    const kinds = dueKinds(this.engine, this.schedule, context);
    for (const snapshot of await capture(this.engine, context.engine.version, kinds).packed) {
      await putSnapshot(context, this.writer, snapshot, this.tip.hash);
      this.schedule = withSnapshot(this.schedule, snapshot.record);
    }
  }

  /** Writes all that is left, and gives the figures at the new head. */
  async finish(): Promise<Status> {
    const status = statusOfState(this.engine);
    this.#seal();
    if (this.#waiting.length === 0) return status;
    const clock = Date.now();
    const time = Math.max(clock, this.tip.time);
    if (this.tip.seq > this.startSeq) await this.writer.setTime(this.startSeq + 1, time);
    await this.#append(time, (text) =>
      isAheadOf(time, clock) ? withLateClock(text, clock) : text,
    );
    await this.writer.setHead(headRecord(this.tip.hash, status));
    return status;
  }

  #add(event: LoggedEvent): CoverShift {
    this.#view?.hide(event);
    // A full row is closed only when the next event comes, since a write's last event may yet be
    // amended or given a key.
    if (this.#row.isFull) this.#seal();
    this.#last = event;
    this.#statsBefore = this.#stats;
    this.#row.add(this.#withCorrections(event));
    return event.effects;
  }

  #withCorrections(event: LoggedEvent): LoggedEvent {
    const predicted = { ...this.#statsBefore };
    predictStats(predicted, event);
    this.#stats = this.engine.stats();
    const stats = correctionsOf(predicted, this.#stats);
    return stats === undefined ? event : { ...event, effects: { ...event.effects, stats } };
  }

  /** Closes the row under way, and starts another. */
  #seal(use?: KeyUse): void {
    if (this.#row.length === 0) return;
    const events = this.#row.text();
    this.#waiting.push({
      seq: this.#sealedSeq + 1,
      lastSeq: (this.#sealedSeq += this.#row.length),
      time: 0,
      engine: this.#context.engine.version,
      hash: '',
      seed: this.#context.settings.seed,
      note: this.#note,
      requestKey: use?.key ?? null,
      requestHash: use?.digest ?? null,
      requestSeq: use?.firstSeq ?? null,
      events,
    });
    this.#waitingCharacters += events.length;
    this.#row = new RowEncoder();
  }

  async #append(time: number, mark: (text: string) => string): Promise<void> {
    this.#seal();
    for (const row of this.#waiting) {
      row.time = time;
      row.events = mark(row.events);
      row.hash = rowHash(this.tip.hash, row);
      await this.writer.append(row);
      this.tip = { seq: row.lastSeq, hash: row.hash, time };
    }
    const logBytes = this.schedule.logBytes + this.#waitingCharacters;
    this.schedule = { ...this.schedule, logBytes };
    this.#waiting = [];
    this.#waitingCharacters = 0;
  }
}
