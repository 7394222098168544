import { setImmediate as nextTurn } from 'node:timers/promises';
import * as z from 'zod';
import type { HeadRecord, LinkRecord, LogReader, RowRecord } from '../../log/log.js';
import { CoverError, hasCode } from '../../model/errors.js';
import { archived, damaged, damagedRecord, repairable, unlessDamaged } from './damage.js';
import { rowHash } from './hash.js';
import { isSpilled } from './rows.js';
import { archivedChangeOf } from './stubs.js';

/** A page of rows spans at most this many events, which bounds its memory. */
const PAGE_SPAN = 8192;

const linkSchema = z.object({
  seq: z.int().positive(),
  lastSeq: z.int().positive(),
  time: z.int(),
  engine: z.int(),
  hash: z.string(),
});
const rowSchema = z.compile(
  linkSchema.extend({
    seed: z.string(),
    note: z.string().nullable(),
    requestKey: z.string().nullable(),
    requestHash: z.string().nullable(),
    requestSeq: z.int().nullable(),
    events: z.string(),
  }),
);
const headSchema = z.compile(
  // The status is only a cache, with its own checksum.
  z.object({ seq: z.int().nonnegative(), hash: z.string(), status: z.string().catch('') }),
);

/** Reads a log, and checks each row's hash against the row before it. */
export class Chain {
  readonly log: LogReader;
  readonly genesis: string;

  constructor(log: LogReader, genesis: string) {
    this.log = log;
    this.genesis = genesis;
  }

  /** The head as it is recorded. Where it stands for the whole history, use `checkedHead`. */
  async head(): Promise<HeadRecord> {
    const head = headSchema.safeParse(await this.log.head());
    if (head.success) return head.data;
    throw damagedRecord('the record of its head is missing or malformed', head.error);
  }

  /** The head, unless rows lie beyond it, which would make a shorter history look whole. */
  async checkedHead(): Promise<HeadRecord> {
    // Read first, since other writers may move both on. If it is unreadable, earlier rows may not be.
    const last = await unlessDamaged(this.log.link(Number.MAX_SAFE_INTEGER));
    const head = await this.head();
    if (last === undefined || last.lastSeq <= head.seq) return head;
    throw repairable('rows of its log lie beyond its head', Math.min(last.seq, head.seq + 1));
  }

  /** The events up to this one have been moved to an archive. 0 if none has. */
  async archivedSeq(): Promise<number> {
    // Damage to the snapshots must not stop a store that was never archived from being read.
    return (await unlessDamaged(this.log.snapshot('archive', Number.MAX_SAFE_INTEGER)))?.seq ?? 0;
  }

  /** Refuses a point that only an archive can answer for. */
  async expectHeld(seq: number): Promise<void> {
    const archivedSeq = await this.archivedSeq();
    if (seq < archivedSeq) throw archived(archivedSeq);
  }

  /** Reads hold no lock, so archiving may remove what `read` is reading. It is then run again. */
  async despiteArchiving<Result>(read: () => Promise<Result>): Promise<Result> {
    const before = await this.archivedSeq();
    try {
      return await read();
    } catch (error) {
      const now =
        error instanceof CoverError ? await this.archivedSeq().catch(() => before) : before;
      if (now <= before) throw error;
      return this.despiteArchiving(read);
    }
  }

  /** The row that holds an event, without its content. */
  async linkOf(seq: number): Promise<LinkRecord> {
    const found = await this.log.link(seq);
    if (found === undefined) throw damaged(1, 'its row is missing');
    const link = linkSchema.safeParse(found);
    if (!link.success) throw damaged(found.seq, 'its row is malformed', link.error);
    if (link.data.lastSeq < seq)
      throw damaged(Math.max(found.seq, found.lastSeq + 1), 'its row is missing');
    return link.data;
  }

  /** The hash of the row that ends at `seq`, if one does. */
  async hashAt(seq: number): Promise<string | undefined> {
    if (seq === 0) return this.genesis;
    const link = await this.log.link(seq);
    return link?.lastSeq === seq ? link.hash : undefined;
  }

  /**
   * Pages of the rows that hold the events after `after`, up to `to`. The sound rows come
   * before any error. If a row ends at `after`, passing its hash saves two reads.
   */
  async *pages(after: number, to: number, hash?: string): AsyncGenerator<RowRecord[]> {
    let reached = after;
    try {
      for await (const page of this.#checkedPages(after, to, hash)) {
        reached = page[page.length - 1].lastSeq;
        yield page;
      }
    } catch (error) {
      if (hasCode(error, 'LOG_DAMAGED')) await this.expectHeld(reached);
      throw error;
    }
  }

  /** The same as `pages`, a row at a time. */
  async *rows(after: number, to: number, hash?: string): AsyncGenerator<RowRecord> {
    for await (const page of this.pages(after, to, hash)) for (const row of page) yield row;
  }

  /** The stubs of the archived rows that start after `after`, up to `to`, each checked. */
  async *stubs(after: number, to: number): AsyncGenerator<RowRecord> {
    for (let from = after + 1, page; (page = await this.log.rows(from, to)).length > 0;) {
      for (const stub of page) {
        if (archivedChangeOf(this.genesis, stub) === undefined)
          throw damaged(stub.seq, 'it is both archived and in the log');
        from = stub.seq + 1;
        yield stub;
      }
    }
  }

  /** The row that holds an event. */
  async rowOf(seq: number): Promise<RowRecord> {
    let found: RowRecord | undefined;
    for await (const row of this.rows(seq - 1, seq)) found = row;
    if (found === undefined) throw damaged(seq, 'its row is missing');
    return found;
  }

  /** The last row, checked against the head. There is none in an empty log. */
  async lastRow(head: HeadRecord): Promise<RowRecord | undefined> {
    const last = head.seq === 0 ? undefined : await this.rowOrStubOf(head.seq);
    const isWhole = last === undefined || !isSpilled(last);
    if (isWhole && (last?.lastSeq ?? 0) === head.seq && (last?.hash ?? this.genesis) === head.hash)
      return last;
    throw damaged(last?.seq ?? 1, 'the log does not end as its head says');
  }

  /** As `rowOf`, but for the last archived event it gives the stub of its row. */
  async rowOrStubOf(seq: number): Promise<RowRecord> {
    if (seq !== (await this.archivedSeq())) return this.rowOf(seq);
    const { seq: first } = await this.linkOf(seq);
    for await (const stub of this.stubs(first - 1, first)) return stub;
    throw damaged(first, 'its row is missing');
  }

  async *#checkedPages(after: number, to: number, hash?: string): AsyncGenerator<RowRecord[]> {
    if (after >= to) return;
    let next = after === 0 || hash !== undefined ? after + 1 : (await this.linkOf(after + 1)).seq;
    let previous = hash ?? (next === 1 ? this.genesis : (await this.linkOf(next - 1)).hash);
    let spilled: RowRecord | undefined;
    // Each page starts just after the previous row's first seq, so an overlapping row is noticed.
    for (let from = next; next <= to;) {
      const page = await this.#page(from, next, Math.min(to, next + PAGE_SPAN - 1));
      let fault = page.length === 0 ? damaged(next, 'its row is missing') : undefined;
      let good = 0;
      for (const row of page) {
        if ((fault = faultOf(row, next, previous) ?? timeFault(spilled, row)) !== undefined) break;
        from = row.seq + 1;
        next = row.lastSeq + 1;
        previous = row.hash;
        spilled = isSpilled(row) ? row : undefined;
        good++;
      }
      if (good > 0) yield page.slice(0, good);
      if (fault !== undefined) throw fault;
      // SQLite answers at once, so a long read would otherwise hold up everything else.
      if (next <= to) await nextTurn();
    }
  }

  // One unreadable row fails a whole page, so after a failure only the next row is asked for.
  async #page(from: number, next: number, to: number): Promise<RowRecord[]> {
    try {
      return await this.log.rows(from, to);
    } catch (error) {
      if (!hasCode(error, 'LOG_DAMAGED')) throw error;
      if (to > next) return this.#page(from, next, next);
      throw damaged(next, 'its row cannot be read', error);
    }
  }
}

function faultOf(row: RowRecord, seq: number, previous: string): CoverError | undefined {
  if (row.seq < seq) return damaged(row.seq, 'two rows hold it');
  if (row.seq !== seq) return damaged(seq, 'its row is missing');
  if (!rowSchema.safeParse(row).success || row.lastSeq < seq)
    return damaged(seq, 'its row is malformed');
  if (rowHash(previous, row) === row.hash) return undefined;
  return damaged(seq, 'its row does not match the hash chain');
}

function timeFault(spilled: RowRecord | undefined, next: RowRecord): CoverError | undefined {
  if (spilled === undefined || spilled.time === next.time) return undefined;
  return damaged(spilled.seq, 'its time is not that of its commit');
}
