import { isDeepStrictEqual } from 'node:util';
import type { Engine } from '../../engine/engine.js';
import type { HeadRecord, LinkRecord, RowRecord, SnapshotRecord } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import { sameIds, sameSets } from '../../model/id-lists.js';
import type { Stats } from '../../model/reader.js';
import type { Context } from '../context.js';
import type { Chain } from '../record/chain.js';
import { isAheadOf } from '../record/clock.js';
import { damaged } from '../record/damage.js';
import type { Corrections, LoggedEvent } from '../record/events.js';
import { statusOf } from '../record/head-status.js';
import { decodeRow, isFormat1, lateClockOf } from '../record/rows.js';
import { correctionsOf, predictStats } from '../record/stats-trail.js';
import {
  decodeContents,
  decodeSummary,
  encodeState,
  type StoredSummary,
  summaryOf,
} from '../snapshots/codec.js';
import { describeDamage, partsOf, readSnapshot, type Snapshot } from '../snapshots/records.js';
import { Ledger } from '../state/ledger.js';
import { takeOver } from '../state/rebuild.js';
import { ledgerAt, stateAt } from '../state/replay.js';
import { replayEvent } from '../write/recorder.js';

/** The events after `from`, up to `to`, which another version of the engine wrote. */
export interface ForeignEvents {
  from: number;
  to: number;
  engine: number;
}

/** Events between audits of the whole cover, unless more elements than this are live. */
const AUDIT_EVENTS = 1000;

/** Goes through a log once, with the ledger, and with the engine wherever our version wrote. */
export class Verifier {
  goodSnapshots = 0;
  /** The first damaged cache. It is reported last, since damage to the log matters more. */
  badSnapshot: CoverError | undefined;
  /** Starts the messages about damaged caches, while an archive is being read. */
  where = '';
  readonly notReplayed: ForeignEvents[] = [];
  /** Runs of events that took their time from a clock that was ahead. */
  readonly spoiledTimes: { from: number; to: number; time: number }[] = [];
  /** The last row so far. */
  last: LinkRecord | undefined;
  readonly #context: Context;
  #ledger: Ledger;
  #stats: Stats;
  #engine: Engine | undefined;
  #auditedSeq = 0;
  /** The seq before the first event that has the time of the last. */
  #timeSince = 0;
  /** What the last summary says of the rows of format 1 that follow it. */
  #ahead = { summarySeq: 0, to: 0, corrections: new Map<number, Corrections>() };

  constructor(context: Context) {
    this.#context = context;
    this.#ledger = new Ledger(context.settings.offline);
    this.#stats = this.#ledger.stats();
    this.#engine = context.engine.create(context.settings);
  }

  get seq(): number {
    return this.#ledger.seq;
  }

  /** Skips a missing archive, by trusting the state that the store keeps at its end. */
  async jumpTo(chain: Chain, seq: number): Promise<void> {
    const { state } = await stateAt(this.#context, chain, seq);
    this.#engine = state instanceof Ledger ? undefined : state;
    this.#ledger = state instanceof Ledger ? state : await ledgerAt(this.#context, chain, seq);
    this.#stats = this.#ledger.stats();
    this.last = await chain.linkOf(seq);
    this.#timeSince = seq;
    this.#audit();
  }

  replay(row: RowRecord): void {
    const { events } = decodeRow(row);
    this.#checkColumns(row, events[0]);
    this.#noteTime(row);
    if (row.engine === this.#context.engine.version) {
      this.#engine ??= takeOver(this.#context, this.#ledger, events[0]);
    } else {
      this.#engine = undefined;
      const run = this.notReplayed.at(-1);
      if (run?.engine === row.engine && run.to === row.seq - 1) run.to = row.lastSeq;
      else this.notReplayed.push({ from: row.seq - 1, to: row.lastSeq, engine: row.engine });
    }
    // Run the ledger and the engine over the whole row in turn, which suits the processor's cache.
    const engine = this.#engine;
    if (engine) for (const event of events.slice(engine.seq - this.seq)) replayEvent(engine, event);
    const hasCorrections = !isFormat1(row);
    for (const event of events) this.#checkEvent(event, hasCorrections);
    this.last = row;
  }

  async checkSnapshot(chain: Chain, record: SnapshotRecord): Promise<boolean> {
    const note = (damage: string): void => this.noteDamage(damage, record.seq);
    const agrees = await readSnapshot(chain, record, (read) => this.#agreesWith(read), note);
    if (agrees) this.goodSnapshots++;
    else if (agrees === false) note(describeDamage(record, 'it differs from a replay of the log'));
    return agrees === true;
  }

  finish(head: HeadRecord): void {
    this.#audit();
    if (this.#engine && !isDeepStrictEqual(this.#engine.stats(), this.#stats)) {
      throw damaged(head.seq, 'replay and the recorded changes end in different states');
    }
    if (isDeepStrictEqual(statusOf(head)?.stats, this.#stats)) return;
    this.noteDamage('The figures kept at the head are damaged', head.seq);
  }

  noteDamage(damage: string, seq: number): void {
    const message = `${this.where}${damage}. The log is sound and no data is lost; backup makes a clean copy.`;
    this.badSnapshot ??= new CoverError('SNAPSHOT_DAMAGED', message, { seq });
  }

  #checkColumns(row: RowRecord, first: LoggedEvent): void {
    const previous = this.last ?? row;
    if (row.seed !== this.#context.settings.seed)
      throw damaged(row.seq, 'its row has another seed');
    if (row.time < previous.time) throw damaged(row.seq, 'its time runs backwards');
    if (row.engine < previous.engine) throw damaged(row.seq, 'its engine version runs backwards');
    if (row.engine > previous.engine !== (first.op === 'rebuild'))
      throw damaged(row.seq, 'a rebuild and a new engine version must come together');
  }

  #noteTime(row: RowRecord): void {
    if (row.time !== this.last?.time) this.#timeSince = row.seq - 1;
    if (lateClockOf(row) === undefined && !isAheadOf(row.time, Date.now())) return;
    const run = this.spoiledTimes.at(-1);
    if (run && run.to >= this.#timeSince) Object.assign(run, { to: row.lastSeq, time: row.time });
    else this.spoiledTimes.push({ from: this.#timeSince, to: row.lastSeq, time: row.time });
  }

  #checkEvent(event: LoggedEvent, hasCorrections: boolean): void {
    const ledger = this.#ledger;
    const recorded = this.#stats;
    ledger.apply(event);
    this.#stats = ledger.stats();
    if (ledger.seq - this.#auditedSeq >= Math.max(AUDIT_EVENTS, this.#stats.elements))
      this.#audit();

    const ahead = this.#ahead;
    if (!hasCorrections && ledger.seq > ahead.to) return;
    predictStats(recorded, event);
    const corrections = hasCorrections ? event.effects.stats : ahead.corrections.get(ledger.seq);
    if (corrections !== undefined) Object.assign(recorded, corrections);
    if (correctionsOf(recorded, this.#stats) === undefined) return;
    if (hasCorrections) throw damaged(ledger.seq, 'its recorded figures are wrong');
    const { summarySeq } = ahead;
    this.noteDamage(`The summary snapshot at seq ${summarySeq} has wrong figures`, summarySeq);
  }

  #agreesWith(snapshot: Snapshot): boolean {
    const { kind, seq, engine: version } = snapshot.record;
    const ledger = this.#ledger;
    if (kind === 'summary') {
      const summary = decodeSummary(snapshot);
      const { ahead } = summary;
      if (ahead)
        this.#ahead = { summarySeq: seq, to: ahead.to, corrections: new Map(ahead.corrections) };
      return fitsSummary(ledger, summary);
    }
    if (this.#engine === undefined || version !== this.#context.engine.version) {
      const { offline } = this.#context.settings;
      return holdsTheSame(new Ledger(offline, seq, decodeContents(snapshot, offline)), ledger);
    }
    const [stored, parts] = [partsOf(snapshot), encodeState(this.#engine.save())];
    return (
      parts.length === stored.length &&
      parts.every(({ bytes }, at) => Buffer.compare(bytes, stored[at]) === 0)
    );
  }

  #audit(): void {
    this.#ledger.audit();
    this.#auditedSeq = this.seq;
  }
}

function fitsSummary(ledger: Ledger, { cover, matching, rules, stats }: StoredSummary): boolean {
  const { pinned, banned } = ledger.rules();
  return (
    sameSets(ledger.cover(), cover) &&
    sameSets(ledger.matching(), matching) &&
    sameSets(pinned, rules.pinned) &&
    sameSets(banned, rules.banned) &&
    (stats === undefined || isDeepStrictEqual(stats, ledger.stats()))
  );
}

function holdsTheSame(one: Ledger, other: Ledger): boolean {
  const hasSameElement = (id: string): boolean =>
    sameIds(one.setsOf(id), other.setsOf(id)) && one.deleteAtOf(id) === other.deleteAtOf(id);
  const costsOf = (ledger: Ledger): string[] => ledger.costs().map((pair) => JSON.stringify(pair));
  return (
    fitsSummary(one, summaryOf(other)) &&
    sameSets(costsOf(one), costsOf(other)) &&
    one.elements().every(hasSameElement)
  );
}
