import { createHash, type Hash } from 'node:crypto';
import type { RowRecord } from '../../log/log.js';
import { CoverError } from '../../model/errors.js';
import type { LargeMap } from '../../model/large-map.js';
import { quote } from '../../model/text.js';
import type { CoverChange } from '../../model/update.js';
import type { Chain } from '../record/chain.js';
import { NetChange } from '../../model/net-change.js';
import { repairable } from '../record/damage.js';
import { decodeRow } from '../record/rows.js';
import { archivedChangeOf } from '../record/stubs.js';
import type { Write, WriteResult } from './write.js';

/** A write that was made with an idempotency key. */
export interface KeyUse {
  key: string;
  digest: string;
  firstSeq: number;
  result: WriteResult;
}

/** The fields that a retry must repeat. `deleteAt` is not one, since a retry may forecast anew. */
const DIGESTED_FIELDS = ['op', 'element', 'sets', 'set', 'cost'];

/** A SHA-256 of what a write asked for. */
export class Digest {
  readonly #hash: Hash = createHash('sha256');

  constructor(request: Iterable<unknown>) {
    this.add(request);
  }

  add(items: Iterable<unknown>): void {
    for (const item of items) this.#hash.update(`${JSON.stringify(item, DIGESTED_FIELDS)}\n`);
  }

  end(): string {
    return this.#hash.digest('hex');
  }
}

/** A request for these elements that is the same whatever their order, and that of their sets. */
export function inAnyOrder(elements: LargeMap<readonly string[]>): Iterable<unknown> {
  return {
    *[Symbol.iterator]() {
      for (const element of elements.keys().sort())
        yield [element, [...new Set(elements.get(element))].sort()];
    },
  };
}

/** Before a key is taken for new, the keys of this many of the latest events are checked. */
const CHECKED_EVENTS = 10_000;

/** Finds the earlier uses of keys, for one open store. */
export class KeyFinder {
  #recent: Set<string> | undefined;

  async find(chain: Chain, key: string): Promise<KeyUse | undefined> {
    const last = await chain.log.rowWithKey(key);
    if (last === undefined) {
      this.#recent ??= await recentKeys(chain);
      if (this.#recent.has(key)) throw repairable('its index of idempotency keys lacks a key');
      return undefined;
    }
    const change = archivedChangeOf(chain.genesis, last) ?? (await changeOfWrite(chain, last));
    const result = { seq: last.lastSeq, ...change };
    return { key, digest: last.requestHash ?? '', firstSeq: last.requestSeq ?? last.seq, result };
  }
}

// A damaged key looks unused, so its retry would be applied twice. Checking the whole log would be
// slow, but retries are of recent writes. Reading their rows checks each against its hash.
async function recentKeys(chain: Chain): Promise<Set<string>> {
  const [{ seq }, start] = [await chain.head(), await chain.archivedSeq()];
  const after = Math.max(0, seq - CHECKED_EVENTS);
  const keys = new Set<string>();
  for (const rows of [chain.stubs(after, start), chain.rows(Math.max(after, start), seq)])
    for await (const { requestKey } of rows) if (requestKey !== null) keys.add(requestKey);
  return keys;
}

/** The net change of the keyed write whose last row this is. */
export async function changeOfWrite(chain: Chain, last: RowRecord): Promise<CoverChange> {
  const change = new NetChange();
  for await (const row of chain.rows((last.requestSeq ?? last.seq) - 1, last.lastSeq))
    for (const { effects } of decodeRow(row).events) change.record(effects.added, effects.removed);
  return change.result();
}

/** The first result, if `write` asks for what the key's first use did. */
export async function resultOfRetry(write: Write, earlier: KeyUse): Promise<WriteResult> {
  const digest = new Digest(write.request);
  for await (const steps of write.stream ?? []) digest.add(steps);
  const isSame =
    digest.end() === earlier.digest ||
    (write.formerRequest !== undefined && new Digest(write.formerRequest).end() === earlier.digest);
  if (isSame) return structuredClone(earlier.result);
  throw new CoverError(
    'IDEMPOTENCY_CONFLICT',
    `The idempotency key ${quote(earlier.key)} was used at seq ${earlier.result.seq} for other ` +
      'content. Give each distinct write its own key.',
  );
}
