import { isDeepStrictEqual } from 'node:util';
import type { Engine } from '../../engine/engine.js';
import type { HeadRecord, Log, RowRecord, SnapshotRecord, TagRecord } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import { escapeControls, quote } from '../../model/text.js';
import { Chain } from '../record/chain.js';
import type { Context } from '../context.js';
import { damaged, damagedRecord } from '../record/damage.js';
import { decodeEvents } from '../record/events.js';
import { sameSets } from '../../model/id-lists.js';
import { Ledger } from '../state/ledger.js';
import { tagSchema } from '../read/points.js';
import { replayEvent } from '../write/recorder.js';
import { takeOver } from '../state/replay.js';
import {
  decodeSummary,
  describeDamage,
  newestSnapshot,
  readSnapshot,
  type Snapshot,
  snapshotsUpTo,
} from '../snapshots/codec.js';
import { statusOf } from '../record/head-status.js';

export interface VerifyOptions {
  /** A head hash kept from any earlier time, which the chain must still hold. */
  expectedHash?: string;
  onProgress?: (progress: { seq: number; headSeq: number }) => void;
}

/** What `verify` found sound. Anything unsound is thrown. */
export interface Verification {
  ok: true;
  seq: number;
  headHash: string;
  /** How many snapshots were checked. */
  snapshots: number;
  /** Where the hash that was passed in stands in the chain. */
  expectedHashSeq?: number;
}

/** The whole cover is audited at least once in this many events, or in as many as are live. */
const AUDIT_EVENTS = 1000;

export async function verify(
  context: Context,
  log: Log,
  { expectedHash, onProgress }: VerifyOptions,
): Promise<Verification> {
  const chain = new Chain(log, context.genesis);
  // Read before the head, which others may move on meanwhile. A failure here is reported after
  // the walk, which can name the first bad seq.
  const claims = claimsOf(chain);
  await claims.catch(() => {});
  const head = await chain.head();

  const verifier = new Verifier(context, chain);
  await verifier.listSnapshots(head.seq);
  await verifier.checkSnapshots();
  let expectedHashSeq = expectedHash === context.genesis ? 0 : undefined;
  for await (const page of chain.pages(0, head.seq)) {
    for (const row of page) {
      verifier.replay(row);
      await verifier.checkSnapshots();
      if (row.hash === expectedHash) expectedHashSeq = row.lastSeq;
    }
    onProgress?.({ seq: page[page.length - 1].lastSeq, headSeq: head.seq });
  }
  await chain.lastRow(head);
  const { tags, lastRowSeq, lastSnapshotSeq } = await claims;
  if (lastRowSeq > head.seq) throw damaged(head.seq + 1, 'rows lie beyond the head');
  if (lastSnapshotSeq > head.seq)
    throw damaged(head.seq + 1, 'a snapshot shows that later events were cut');
  if ((await log.rows(Number.MIN_SAFE_INTEGER, 0)).length > 0)
    throw damaged(1, 'rows lie before it');
  verifier.finish(head);

  if (expectedHash !== undefined && expectedHashSeq === undefined) {
    throw damagedRecord(
      `its chain does not hold the hash ${expectedHash}, so it was cut or rewritten`,
    );
  }
  const badTag = tags.find((tag) => !tagSchema.safeParse(tag).success || tag.seq > head.seq);
  if (badTag) throw damagedRecord(`the tag ${quote(String(badTag.name))} is not at any event`);
  const [finding] = await log.checkIntegrity();
  if (finding !== undefined) {
    const message = `The database reports "${escapeControls(finding)}". Every event is sound; backup makes a clean copy.`;
    throw new CoverError('LOG_DAMAGED', message);
  }
  if (verifier.badSnapshot) throw verifier.badSnapshot;

  const found = expectedHashSeq === undefined ? {} : { expectedHashSeq };
  return {
    ok: true,
    seq: head.seq,
    headHash: head.hash,
    snapshots: verifier.goodSnapshots,
    ...found,
  };
}

/** What the store holds that must not lie beyond its head. */
async function claimsOf(
  chain: Chain,
): Promise<{ tags: TagRecord[]; lastRowSeq: number; lastSnapshotSeq: number }> {
  const end = Number.MAX_SAFE_INTEGER;
  const state = await newestSnapshot(chain, 'state', end);
  const summary = await newestSnapshot(chain, 'summary', end);
  return {
    tags: await chain.log.tags(),
    lastRowSeq: (await chain.log.link(end))?.seq ?? 0,
    lastSnapshotSeq: Math.max(state?.seq ?? 0, summary?.seq ?? 0),
  };
}

/** Goes through the log once, with the ledger, and with the engine wherever our version wrote. */
class Verifier {
  goodSnapshots = 0;
  /** The first damaged cache. It is reported last, since damage to the log matters more. */
  badSnapshot: CoverError | undefined;
  readonly #context: Context;
  readonly #chain: Chain;
  readonly #ledger = new Ledger();
  #engine: Engine | undefined;
  #previous: RowRecord | undefined;
  #auditedSeq = 0;
  /** Those still to be checked, the next one last. */
  #snapshots: SnapshotRecord[] = [];

  constructor(context: Context, chain: Chain) {
    this.#context = context;
    this.#chain = chain;
    this.#engine = context.engine.create(context.settings);
  }

  async listSnapshots(head: number): Promise<void> {
    const note = (damage: string): void => this.#noteDamage(damage, head);
    for (const kind of ['state', 'summary'] as const) {
      for await (const record of snapshotsUpTo(this.#chain, kind, head, note))
        this.#snapshots.push(record);
    }
    this.#snapshots.sort((one, other) => other.seq - one.seq);
  }

  replay(row: RowRecord): void {
    const ledger = this.#ledger;
    const previous = this.#previous ?? row;
    const events = decodeEvents(row);
    if (row.seed !== this.#context.settings.seed)
      throw damaged(row.seq, 'its row has another seed');
    if (row.time < previous.time) throw damaged(row.seq, 'its time runs backwards');
    if (row.engine < previous.engine) throw damaged(row.seq, 'its engine version runs backwards');
    const isUpgrade = row.engine > previous.engine;
    if (isUpgrade !== (events[0][0] === 'rebuild')) {
      throw damaged(row.seq, 'a rebuild and a new engine version must come together');
    }
    if (row.engine !== this.#context.engine.version) {
      this.#engine = undefined;
    } else if (this.#engine === undefined) {
      this.#engine = takeOver(this.#context, ledger, events[0]);
    }
    for (const event of events) {
      if (this.#engine?.seq === ledger.seq) replayEvent(this.#engine, event);
      ledger.apply(event);
      if (ledger.seq - this.#auditedSeq >= Math.max(AUDIT_EVENTS, ledger.entries.size))
        this.#audit();
    }
    this.#previous = row;
  }

  async checkSnapshots(): Promise<void> {
    for (let record; (record = this.#snapshots.at(-1)) && record.seq <= this.#ledger.seq;) {
      const { seq } = record;
      this.#snapshots.pop();
      const snapshot = await readSnapshot(this.#chain, record, (damage) =>
        this.#noteDamage(damage, seq),
      );
      if (snapshot === undefined) continue;
      if (this.#agreesWith(snapshot)) this.goodSnapshots++;
      else this.#noteDamage(describeDamage(record, 'it differs from a replay of the log'), seq);
    }
  }

  finish(head: HeadRecord): void {
    this.#audit();
    const stats = this.#ledger.stats();
    if (this.#engine && !isDeepStrictEqual(this.#engine.stats(), stats)) {
      throw damaged(head.seq, 'replay and the recorded changes end in different states');
    }
    if (isDeepStrictEqual(statusOf(head)?.stats, stats)) return;
    this.#noteDamage('The figures kept at the head are damaged', head.seq);
  }

  #agreesWith(snapshot: Snapshot): boolean {
    if (snapshot.record.kind === 'summary') {
      const { cover, matching } = decodeSummary(snapshot);
      return sameSets(this.#ledger.cover(), cover) && sameSets(this.#ledger.matching(), matching);
    }
    // Another version's snapshot is never loaded, so its checksum is all there is to check.
    if (snapshot.record.engine !== this.#context.engine.version) return true;
    const parts = this.#engine?.save() ?? [];
    const isSame = (part: Uint8Array, at: number): boolean =>
      Buffer.compare(part, snapshot.parts[at]) === 0;
    return parts.length === snapshot.parts.length && parts.every(isSame);
  }

  #audit(): void {
    this.#ledger.audit();
    this.#auditedSeq = this.#ledger.seq;
  }

  #noteDamage(damage: string, seq: number): void {
    const message = `${damage}. The log is sound and no data is lost; backup makes a clean copy.`;
    this.badSnapshot ??= new CoverError('SNAPSHOT_DAMAGED', message, { seq });
  }
}
