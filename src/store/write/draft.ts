import type { Engine } from '../../engine/engine.js';
import type { LogWriter, RowRecord } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import { Chain, rowHash } from '../record/chain.js';
import type { Context } from '../context.js';
import type { StoredEvent } from '../record/events.js';
import { type SnapshotPolicy, isDue, type Schedule, withSnapshot } from '../snapshots/schedule.js';
import { type SnapshotKind, writeSnapshot } from '../snapshots/codec.js';
import { headRecord, type Status } from '../record/head-status.js';

/** A row ends at either of these, which bounds what must be read to reach any one event. */
const MAX_ROW_EVENTS = 2048;
const MAX_ROW_IDS = 1 << 16;

/** The end of the log, as the next row needs to know it. */
export interface Tip {
  readonly seq: number;
  readonly hash: string;
  readonly time: number;
}

type Request = Pick<RowRecord, 'requestKey' | 'requestHash' | 'requestSeq'>;
const NO_REQUEST: Request = { requestKey: null, requestHash: null, requestSeq: null };

/** One commit in the making: turns the events that an engine has applied into rows of the log. */
export class Draft {
  readonly engine: Engine;
  readonly writer: LogWriter;
  readonly chain: Chain;
  readonly startSeq: number;
  /** The end of the last sealed row. */
  tip: Tip;
  schedule: Schedule;
  readonly #context: Context;
  readonly #time: number;
  readonly #undo: StoredEvent[] | undefined;
  #sealed: RowRecord[] = [];
  #open: StoredEvent[] = [];
  #openIds = 0;
  #note: string | null = null;

  /** Each event is also added to `undo`, if readers are looking through this engine. */
  constructor(
    context: Context,
    writer: LogWriter,
    start: { engine: Engine; tip: Tip; schedule: Schedule; undo?: StoredEvent[] },
  ) {
    this.#context = context;
    this.writer = writer;
    this.chain = new Chain(writer, context.genesis);
    this.engine = start.engine;
    this.tip = start.tip;
    this.startSeq = start.tip.seq;
    this.schedule = start.schedule;
    this.#undo = start.undo;
    this.#time = Math.max(Date.now(), start.tip.time);
  }

  /** Starts a write. One with a note has rows of its own. */
  begin(note: string | undefined): void {
    if (this.#note !== null || note !== undefined) this.seal();
    this.#note = note ?? null;
  }

  add(event: StoredEvent): void {
    this.#undo?.push(event);
    // Sealed late, so that the last event of a write is always still open for its key.
    if (this.#open.length >= MAX_ROW_EVENTS || this.#openIds >= MAX_ROW_IDS) this.seal();
    this.#open.push(event);
    this.#openIds += event[2]?.length ?? MAX_ROW_IDS;
  }

  /** Ends the open row, if it has events. */
  seal(request = NO_REQUEST): void {
    if (this.#open.length === 0) return;
    const row: RowRecord = {
      seq: this.tip.seq + 1,
      lastSeq: this.tip.seq + this.#open.length,
      time: this.#time,
      engine: this.#context.engine.version,
      hash: '',
      seed: this.#context.settings.seed,
      note: this.#note,
      requestKey: request.requestKey,
      requestHash: request.requestHash,
      requestSeq: request.requestSeq,
      events: encode(this.#open),
    };
    row.hash = rowHash(this.tip.hash, row);
    this.#sealed.push(row);
    this.#open = [];
    this.#openIds = 0;
    this.tip = { seq: row.lastSeq, hash: row.hash, time: row.time };
    this.schedule = { ...this.schedule, logBytes: this.schedule.logBytes + row.events.length };
  }

  /** Hands the sealed rows to the log. */
  async flush(): Promise<void> {
    const rows = this.#sealed;
    this.#sealed = [];
    for (const row of rows) await this.writer.append(row);
  }

  async snapshot(kind: SnapshotKind): Promise<void> {
    this.seal();
    await this.flush();
    await writeSnapshot(this.#context, this.writer, kind, this.engine, this.tip.hash);
    this.schedule = withSnapshot(this.schedule, kind, this.tip.seq, this.engine.stats().elements);
  }

  async snapshotIfDue(kind: SnapshotKind, policy: SnapshotPolicy): Promise<void> {
    if (isDue(kind, this.engine, this.schedule, policy)) await this.snapshot(kind);
  }

  /** Writes all that is left, and gives the figures at the new head. */
  async finish(): Promise<Status> {
    this.seal();
    await this.flush();
    const status = { stats: this.engine.stats(), engine: this.engine.inspect() };
    if (this.tip.seq > this.startSeq) await this.writer.setHead(headRecord(this.tip.hash, status));
    return status;
  }
}

function encode(events: StoredEvent[]): string {
  try {
    return JSON.stringify(events);
  } catch (cause) {
    const message =
      'An event is too large for the log, whose rows hold up to 512 MiB. Use shorter ids.';
    throw new CoverError('LIMIT_EXCEEDED', message, { cause });
  }
}
