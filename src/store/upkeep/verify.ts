import type { HeadRecord, Log, SnapshotRecord, TagRecord } from '../../log/log.js';
import { escapeControls, quote } from '../../model/text.js';
import { findArchive, identifyArchives, withLog } from '../archives/finder.js';
import { located, type Place } from '../archives/places.js';
import type { Context } from '../context.js';
import { tagSchema } from '../read/points.js';
import { Chain } from '../record/chain.js';
import { CLOCK_ADVICE, showTime } from '../record/clock.js';
import { damaged, damagedRecord, lostStart, repairable } from '../record/damage.js';
import { type Archive, readArchiveRecord } from '../snapshots/archive-record.js';
import { newestSnapshot, SNAPSHOT_KINDS, snapshotsUpTo } from '../snapshots/records.js';
import { PERIODIC_KINDS } from '../snapshots/schedule.js';
import { type ForeignEvents, Verifier } from './verifier.js';

export interface VerifyOptions {
  /** A head hash kept from any earlier time, which the chain must still hold. */
  expectedHash?: string;
  /** Archives of this store that have moved, or whose server needs another password. */
  archives?: string[];
  onProgress?: (progress: { seq: number; headSeq: number }) => void;
}

/** What `verify` found sound. Anything unsound is thrown. A range runs from after `from`, to `to`. */
export interface Verification {
  ok: true;
  seq: number;
  headHash: string;
  /** How many snapshots were checked. */
  snapshots: number;
  /** Where the hash that was passed in stands in the chain. */
  expectedHashSeq?: number;
  /** Events that were checked against their record, but not by running the engine that wrote them. */
  notReplayed: ForeignEvents[];
  /** The store's archives. One that was not found is not `checked`. */
  archives: (Archive & { checked: boolean })[];
}

interface Listeners {
  /** Called with the hash at the end of each row. */
  onHash?: (seq: number, hash: string) => void;
  onProgress?: (seq: number) => void;
}

/** Checks the archives that are at hand and then the store, as one history. */
export async function verify(
  context: Context,
  log: Log,
  { expectedHash, archives: named = [], onProgress }: VerifyOptions,
): Promise<Verification> {
  const chain = new Chain(log, context.genesis);
  const verifier = new Verifier(context);
  let expectedHashSeq = expectedHash === context.genesis ? 0 : undefined;
  const { seq: headSeq } = await chain.head();
  const listeners: Listeners = {
    onHash: (seq, hash) => {
      if (hash === expectedHash) expectedHashSeq = seq;
    },
    onProgress: (seq) => onProgress?.({ seq, headSeq: Math.max(seq, headSeq) }),
  };

  const known = (await readArchiveRecord(chain))?.archives ?? [];
  const places = await identifyArchives(context, chain, known, named);
  const archives: Verification['archives'] = [];
  for (const archive of known) {
    const place = places.get(archive) ?? (await findArchive(context, chain, archive));
    if (place) {
      await withLog(place, (part) => {
        verifier.where = `In ${part.label}: `;
        return verifyLog(context, part, verifier, listeners, archive.to);
      });
    }
    archives.push({ ...located(log, archive), checked: place !== undefined });
  }
  verifier.where = '';
  const head = await verifyLog(context, log, verifier, listeners);

  if (expectedHash !== undefined && expectedHashSeq === undefined) {
    const isWhole = archives.every(({ checked }) => checked);
    const cause = isWhole ? '' : 'it is in an archive that was not found, or the chain was ';
    throw damagedRecord(
      `its chain does not hold the hash ${expectedHash}, so ${cause || 'it was '}cut or rewritten`,
    );
  }
  if (verifier.badSnapshot) throw verifier.badSnapshot;
  for (const { from, to, time } of verifier.spoiledTimes) {
    context.warn(
      `Events ${from + 1} to ${to} are stamped up to ${showTime(time)}, by a clock that was ` +
        `ahead. ${CLOCK_ADVICE}`,
    );
  }
  return {
    ok: true,
    seq: head.seq,
    headHash: head.hash,
    snapshots: verifier.goodSnapshots,
    ...(expectedHashSeq !== undefined && { expectedHashSeq }),
    notReplayed: verifier.notReplayed,
    archives,
  };
}

/** Whether a place holds a sound archive of these events, which ends on `hash`. */
export function holdsArchive(
  context: Context,
  place: Place,
  { from, to }: Pick<Archive, 'from' | 'to'>,
  hash: string,
): Promise<boolean> {
  return withLog(place, async (log) => {
    const chain = new Chain(log, context.genesis);
    if ((await chain.archivedSeq()) !== from || (await chain.hashAt(to)) !== hash) return false;
    await verifyLog(context, log, new Verifier(context), {}, to);
    return true;
  }).catch(() => false);
}

/** Checks one store or archive, and gives its head. Events after `to` are no part of the history. */
async function verifyLog(
  context: Context,
  log: Log,
  verifier: Verifier,
  { onHash, onProgress }: Listeners,
  to = Infinity,
): Promise<HeadRecord> {
  const chain = new Chain(log, context.genesis);
  // Read before the head, which others may move on meanwhile. A failure here is reported after
  // the walk, which can name the first bad seq.
  const claims = claimsOf(chain);
  await claims.catch(() => {});
  const head = await chain.head();
  const end = Math.min(to, head.seq);
  const start = await join(chain, verifier);
  if (verifier.last) onHash?.(start, verifier.last.hash);

  const snapshots: SnapshotRecord[] = [];
  const note = (damage: string): void => verifier.noteDamage(damage, head.seq);
  for (const kind of PERIODIC_KINDS)
    for await (const record of snapshotsUpTo(chain, kind, end, note)) snapshots.push(record);
  snapshots.sort((one, other) => other.seq - one.seq);
  /** Gives whether a sound snapshot of the state was among them. */
  const checkSnapshots = async (): Promise<boolean> => {
    let hasState = false;
    for (let record; (record = snapshots.at(-1)) && record.seq <= verifier.seq; snapshots.pop()) {
      if ((await verifier.checkSnapshot(chain, record)) && record.kind === 'state') hasState = true;
    }
    return hasState;
  };

  // The state at the end of an archive is no cache: nothing else in this store can give it.
  if (!(await checkSnapshots()) && start > 0) throw lostStart(start);
  for await (const page of chain.pages(start, end)) {
    for (const row of page) {
      verifier.replay(row);
      await checkSnapshots();
      onHash?.(row.lastSeq, row.hash);
    }
    onProgress?.(verifier.seq);
  }
  if (end === head.seq) {
    await checkEdges(chain, head, await claims);
    verifier.finish(head);
  }
  const [finding] = await log.checkIntegrity();
  if (finding === undefined) return head;
  throw repairable(`the database reports "${escapeControls(finding)}"`);
}

/** Brings the verifier to where a store's own log starts, and gives that seq. */
async function join(chain: Chain, verifier: Verifier): Promise<number> {
  const record = await readArchiveRecord(chain);
  if (record === undefined) return 0;
  const start = await chain.archivedSeq();
  let stubs = 0;
  for await (const _ of chain.stubs(0, start)) stubs++;
  if (stubs !== record.stubs) throw damagedRecord('some of its archived keys are missing');
  if (verifier.seq !== start) await verifier.jumpTo(chain, start);
  else if (verifier.last?.hash !== (await chain.hashAt(start)))
    throw damagedRecord(`it does not go on from its archive, which ends at seq ${start}`);
  return start;
}

/** The tags and snapshots of a store, none of which may lie beyond its head. */
interface Claims {
  tags: TagRecord[];
  lastSnapshotSeq: number;
}

async function claimsOf(chain: Chain): Promise<Claims> {
  const end = Number.MAX_SAFE_INTEGER;
  let lastSnapshotSeq = 0;
  for (const kind of SNAPSHOT_KINDS)
    lastSnapshotSeq = Math.max(lastSnapshotSeq, (await newestSnapshot(chain, kind, end))?.seq ?? 0);
  return { tags: await chain.log.tags(), lastSnapshotSeq };
}

async function checkEdges(chain: Chain, head: HeadRecord, claims: Claims): Promise<void> {
  const { seq } = head;
  await chain.checkedHead();
  await chain.lastRow(head);
  if (claims.lastSnapshotSeq > seq)
    throw damaged(seq + 1, 'a snapshot shows that later events were cut');
  if ((await chain.log.rows(Number.MIN_SAFE_INTEGER, 0)).length > 0)
    throw damaged(1, 'rows lie before it');
  const badTag = claims.tags.find((tag) => !tagSchema.safeParse(tag).success || tag.seq > seq);
  if (badTag) throw damagedRecord(`the tag ${quote(String(badTag.name))} is not at any event`);
}
