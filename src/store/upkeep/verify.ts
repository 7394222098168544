import { isDeepStrictEqual } from 'node:util';
import { backendFor, isPostgresUrl } from '../../log/backend.js';
import type { HeadRecord, Log, SnapshotRecord, TagRecord } from '../../log/log.js';
import { CoverError, hasCode } from '../../model/errors.js';
import { escapeControls, quote, quotePath } from '../../model/text.js';
import type { Context } from '../context.js';
import { DEFAULT_BUSY_TIMEOUT_MS } from '../options.js';
import { tagSchema } from '../read/points.js';
import { Chain } from '../record/chain.js';
import { CLOCK_ADVICE, showTime } from '../record/clock.js';
import { damaged, damagedRecord, lostStart } from '../record/damage.js';
import { type Archive, readArchiveRecord } from '../snapshots/archive-record.js';
import { newestSnapshot, SNAPSHOT_KINDS, snapshotsUpTo } from '../snapshots/records.js';
import { PERIODIC_KINDS } from '../snapshots/schedule.js';
import { archivesOf } from './archive-place.js';
import { type Destination, stubsUpTo } from './backup.js';
import { type ForeignEvents, Verifier } from './verifier.js';

export interface VerifyOptions {
  /** A head hash kept from any earlier time, which the chain must still hold. */
  expectedHash?: string;
  /** Archives of this store, if they are not files where they were written. */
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

/** Checks the archives that are at hand and then the store, as one history. */
export async function verify(
  context: Context,
  log: Log,
  { expectedHash, archives: given = [], onProgress }: VerifyOptions,
): Promise<Verification> {
  const chain = new Chain(log, context.genesis);
  const verifier = new Verifier(context);
  let expectedHashSeq = expectedHash === context.genesis ? 0 : undefined;
  const { seq: headSeq } = await chain.head();
  const check = (part: Log): Promise<HeadRecord> =>
    verifyPart(context, part, verifier, (seq, hash) => {
      if (hash === undefined) onProgress?.({ seq, headSeq: Math.max(seq, headSeq) });
      else if (hash === expectedHash) expectedHashSeq = seq;
    });

  const known = await archivesOf(log, chain);
  const places = await locate(context, log, known, given);
  const archives: Verification['archives'] = [];
  for (const archive of known) {
    const place = places.get(archive);
    if (place !== undefined) await withArchive(place, check);
    archives.push({ ...archive, checked: place !== undefined });
  }
  const head = await check(log);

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

/** Whether a store is a sound archive that starts after `from`, and whose head passes a test. */
export function verifyArchive(
  context: Context,
  destination: Destination,
  from: number,
  isHead: (head: HeadRecord) => boolean,
): Promise<boolean> {
  return withArchive(destination, async (log) => {
    const chain = new Chain(log, context.genesis);
    if ((await chain.archivedSeq()) !== from || !isHead(await chain.head())) return false;
    return isHead(await verifyPart(context, log, new Verifier(context), () => {}));
  }).catch(() => false);
}

/** `onRow` hears of each row, and with no hash of the end of each page. */
async function verifyPart(
  context: Context,
  log: Log,
  verifier: Verifier,
  onRow: (seq: number, hash?: string) => void,
): Promise<HeadRecord> {
  const chain = new Chain(log, context.genesis);
  // Read before the head, which others may move on meanwhile. A failure here is reported after
  // the walk, which can name the first bad seq.
  const claims = claimsOf(chain);
  await claims.catch(() => {});
  const head = await chain.head();
  const start = await join(chain, verifier);
  if (verifier.last) onRow(start, verifier.last.hash);

  const snapshots: SnapshotRecord[] = [];
  const note = (damage: string): void => verifier.noteDamage(damage, head.seq);
  for (const kind of PERIODIC_KINDS)
    for await (const record of snapshotsUpTo(chain, kind, head.seq, note)) snapshots.push(record);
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
  for await (const page of chain.pages(start, head.seq)) {
    for (const row of page) {
      verifier.replay(row);
      await checkSnapshots();
      onRow(row.lastSeq, row.hash);
    }
    onRow(verifier.seq);
  }
  await chain.lastRow(head);
  await checkEdges(log, head, await claims);
  verifier.finish(head);
  const [finding] = await log.checkIntegrity();
  if (finding === undefined) return head;
  const message = `The database reports "${escapeControls(finding)}". Every event is sound; backup makes a clean copy.`;
  throw new CoverError('LOG_DAMAGED', message);
}

/** Brings the verifier to where a store's own log starts, and gives that seq. */
async function join(chain: Chain, verifier: Verifier): Promise<number> {
  const record = await readArchiveRecord(chain);
  if (record === undefined) return 0;
  const start = await chain.archivedSeq();
  let stubs = 0;
  for await (const _ of stubsUpTo(chain, start)) stubs++;
  if (stubs !== record.stubs) throw damagedRecord('some of its archived keys are missing');
  if (verifier.seq !== start) await verifier.jumpTo(chain, start);
  else if (verifier.last?.hash !== (await chain.hashAt(start)))
    throw damagedRecord(`it does not go on from its archive, which ends at seq ${start}`);
  return start;
}

/** What a store holds that must not lie beyond its head. */
interface Claims {
  tags: TagRecord[];
  lastRowSeq: number;
  lastSnapshotSeq: number;
}

async function claimsOf(chain: Chain): Promise<Claims> {
  const end = Number.MAX_SAFE_INTEGER;
  let lastSnapshotSeq = 0;
  for (const kind of SNAPSHOT_KINDS)
    lastSnapshotSeq = Math.max(lastSnapshotSeq, (await newestSnapshot(chain, kind, end))?.seq ?? 0);
  const tags = await chain.log.tags();
  return { tags, lastRowSeq: (await chain.log.link(end))?.seq ?? 0, lastSnapshotSeq };
}

async function checkEdges(log: Log, { seq }: HeadRecord, claims: Claims): Promise<void> {
  if (claims.lastRowSeq > seq) throw damaged(seq + 1, 'rows lie beyond the head');
  if (claims.lastSnapshotSeq > seq)
    throw damaged(seq + 1, 'a snapshot shows that later events were cut');
  if ((await log.rows(Number.MIN_SAFE_INTEGER, 0)).length > 0)
    throw damaged(1, 'rows lie before it');
  const badTag = claims.tags.find((tag) => !tagSchema.safeParse(tag).success || tag.seq > seq);
  if (badTag) throw damagedRecord(`the tag ${quote(String(badTag.name))} is not at any event`);
}

/**
 * Where each archive is. Unless the caller names it, we look only for a file, where it was written.
 */
async function locate(
  context: Context,
  store: Log,
  known: readonly Archive[],
  given: readonly string[],
): Promise<Map<Archive, Destination>> {
  const identify = async (log: Log): Promise<Archive | undefined> => {
    if (!isDeepStrictEqual({ ...log.settings }, { ...store.settings })) return undefined;
    const chain = new Chain(log, context.genesis);
    const [start, { seq }] = [await chain.archivedSeq(), await chain.head()];
    return known.find(({ from, to }) => from === start && to === seq);
  };
  const places = new Map<Archive, Destination>();
  for (const location of given) {
    // One database may hold several, under the names that they were given.
    const names = isPostgresUrl(location) ? known.map(({ name }) => name) : [];
    let isArchive = false;
    let absence: CoverError | undefined;
    for (const name of new Set([undefined, ...names])) {
      const archive = await withArchive({ location, name }, identify).catch((error: unknown) => {
        if (!hasCode(error, 'NOT_FOUND')) throw error;
        absence = error;
      });
      if (!archive) continue;
      places.set(archive, { location, name });
      isArchive = true;
    }
    if (isArchive) continue;
    const message = `${quotePath(location)} is not an archive of ${store.label}.`;
    throw absence ?? new CoverError('INVALID_OPTION', message);
  }
  for (const archive of known) {
    const { location } = archive;
    if (places.has(archive) || isPostgresUrl(location)) continue;
    const found = await withArchive({ location }, identify).catch((error: unknown) => {
      if (hasCode(error, 'LOG_DAMAGED')) throw error;
    });
    if (found === archive) places.set(archive, { location });
  }
  return places;
}

async function withArchive<Result>(
  { location, name }: Destination,
  use: (log: Log) => Promise<Result>,
): Promise<Result> {
  const options = { name, readOnly: true, busyTimeoutMs: DEFAULT_BUSY_TIMEOUT_MS };
  const log = await (await backendFor(location)).open(location, { ...options, durability: 'full' });
  try {
    return await use(log);
  } catch (error) {
    if (error instanceof CoverError) error.message = `In ${log.label}: ${error.message}`;
    throw error;
  } finally {
    await log.close();
  }
}
