import { createHash, type Hash } from 'node:crypto';
import type { Engine } from '../../engine/engine.js';
import { preflight } from '../../engine/preflight.js';
import type { RowRecord } from '../../log/log.js';
import { atIndex, CoverError } from '../../model/errors.js';
import { quote } from '../../model/text.js';
import type { CheckedUpdate, CoverChange } from '../../model/update.js';
import type { Draft } from './draft.js';
import { NetChange } from '../../model/net-change.js';
import type { WriteOptions } from '../options.js';
import { recordUpdate } from './recorder.js';
import { eventsOf } from '../state/replay.js';
import type { SnapshotPolicy } from '../snapshots/schedule.js';

/** What a write did, once it is durable. */
export interface WriteResult extends CoverChange {
  /** The seq of its last event; or the head, if it needed none. */
  seq: number;
}

/** A write whose input is checked, and which waits for the lock. */
export interface Write {
  readonly options: WriteOptions;
  /** What the caller asked for, item by item. A retry must ask for the same. */
  readonly request: Iterable<unknown>;
  /** The updates that do it, given the state at the time. It may refuse, and changes nothing. */
  plan(engine: Engine): readonly CheckedUpdate[];
}

/** Rows go to the log after this many events, so that a long commit is not held in memory. */
const FLUSH_EVENTS = 4096;
/** A commit with more events than this takes its snapshots as it goes. */
const LONG_COMMIT_EVENTS = 1 << 15;

/**
 * Adds a write to a draft. If it throws with the engine's seq unchanged, the draft is as it was.
 * The usual single update gives its result with no promise, since a commit may hold thousands.
 */
export function addWrite(
  draft: Draft,
  write: Write,
  policy: SnapshotPolicy,
): WriteResult | Promise<WriteResult> {
  const { idempotencyKey: key, expectedSeq, note } = write.options;
  if (key !== undefined) return addKeyedWrite(draft, write, key, policy);
  expectSeq(draft, expectedSeq);
  const updates = write.plan(draft.engine);
  if (updates.length !== 1)
    return addBatches(draft, [preflight(draft.engine, updates)], note, policy);
  try {
    const event = recordUpdate(draft.engine, updates[0]);
    draft.begin(note);
    draft.add(event);
    const { added = [], removed = [] } = event[3] ?? {};
    return { seq: draft.engine.seq, added: [...added], removed: [...removed] };
  } catch (error) {
    throw atIndex(error, 0);
  }
}

/** Adds a write whose updates are still to come. If it throws, the draft must be given up. */
export async function addStream(
  draft: Draft,
  batches: AsyncIterable<readonly CheckedUpdate[]>,
  { idempotencyKey: key, expectedSeq, note }: WriteOptions,
  policy: SnapshotPolicy,
): Promise<WriteResult> {
  const digest = createHash('sha256');
  const earlier = key === undefined ? undefined : await draft.writer.rowWithKey(key);
  if (earlier !== undefined) {
    for await (const batch of batches) addToDigest(digest, batch);
    return earlierResult(draft, earlier, digest);
  }
  expectSeq(draft, expectedSeq);
  if (key === undefined) return addBatches(draft, batches, note, policy);

  const requestSeq = draft.engine.seq + 1;
  async function* digested(): AsyncGenerator<readonly CheckedUpdate[]> {
    for await (const batch of batches) {
      addToDigest(digest, batch);
      yield batch;
    }
  }
  draft.seal();
  const result = await addBatches(draft, digested(), note, policy);
  draft.seal({ requestKey: key, requestHash: digest.digest('hex'), requestSeq });
  return result;
}

async function addKeyedWrite(
  draft: Draft,
  write: Write,
  key: string,
  policy: SnapshotPolicy,
): Promise<WriteResult> {
  const { request, options } = write;
  const digest = addToDigest(createHash('sha256'), request);
  // The first use of the key may be earlier in this very commit.
  draft.seal();
  await draft.flush();
  const earlier = await draft.writer.rowWithKey(key);
  if (earlier !== undefined) return earlierResult(draft, earlier, digest);
  expectSeq(draft, options.expectedSeq);
  const requestSeq = draft.engine.seq + 1;
  const updates = preflight(draft.engine, write.plan(draft.engine));
  const result = await addBatches(draft, [updates], options.note, policy);
  draft.seal({ requestKey: key, requestHash: digest.digest('hex'), requestSeq });
  return result;
}

async function addBatches(
  draft: Draft,
  batches: AsyncIterable<readonly CheckedUpdate[]> | Iterable<readonly CheckedUpdate[]>,
  note: string | undefined,
  policy: SnapshotPolicy,
): Promise<WriteResult> {
  const { engine } = draft;
  const change = new NetChange();
  let index = 0;
  draft.begin(note);
  for await (const batch of batches) {
    for (let at = 0; at < batch.length;) {
      // Only ever before an event, so that the write's last row is still open when it ends.
      if (index > 0 && index % FLUSH_EVENTS === 0) {
        await draft.flush();
        if (index >= LONG_COMMIT_EVENTS) await draft.snapshotIfDue('state', policy);
      }
      const count = Math.min(batch.length - at, FLUSH_EVENTS - (index % FLUSH_EVENTS));
      addUpdates(draft, batch.slice(at, (at += count)), index, change);
      index += count;
    }
  }
  return { seq: engine.seq, ...change.result() };
}

function addUpdates(
  draft: Draft,
  updates: readonly CheckedUpdate[],
  firstIndex: number,
  change: NetChange,
): void {
  let at = 0;
  try {
    for (; at < updates.length; at++) {
      const event = recordUpdate(draft.engine, updates[at]);
      draft.add(event);
      if (event[3] !== undefined) change.record(event[3].added, event[3].removed);
    }
  } catch (error) {
    throw atIndex(error, firstIndex + at);
  }
}

function expectSeq({ engine: { seq } }: Draft, expected: number | undefined): void {
  if (expected === undefined || expected === seq) return;
  const message = `The store is at seq ${seq}, not the expected ${expected}. Read it again, then retry.`;
  throw new CoverError('SEQ_CONFLICT', message, { seq });
}

// Forecasts are left out: a retry that plans them from the store's seq gets other numbers.
function addToDigest(digest: Hash, items: Iterable<unknown>): Hash {
  for (const item of items) digest.update(`${JSON.stringify(item, ['op', 'element', 'sets'])}\n`);
  return digest;
}

async function earlierResult(draft: Draft, last: RowRecord, digest: Hash): Promise<WriteResult> {
  const change = new NetChange();
  const after = (last.requestSeq ?? last.seq) - 1;
  for await (const page of draft.chain.pages(after, last.lastSeq)) {
    for (const row of page) {
      for (const [event] of eventsOf(row, after, last.lastSeq)) {
        change.record(event[3]?.added, event[3]?.removed);
      }
    }
  }
  if (last.requestHash === digest.digest('hex')) return { seq: last.lastSeq, ...change.result() };
  throw new CoverError(
    'IDEMPOTENCY_CONFLICT',
    `The idempotency key ${quote(last.requestKey ?? '')} was used at seq ${last.lastSeq} for other ` +
      'content. Give each distinct write its own key.',
  );
}
