import assert from 'node:assert/strict';
import { openStoreWith } from '../../../src/store/open.js';
import { Faults, isInjected } from '../faulty-log.js';
import { importRelease } from '../releases.js';
import { type Random, seeded } from '../random.js';
import { scratch } from '../scratch.js';
import { photograph, Timeline } from './timeline.js';
import { type Write, WRITE_KINDS, WriteMaker } from './writes.js';

/** The stores of one simulation, and all that they should hold. */
export class World {
  readonly random: Random;
  readonly settings;
  readonly timeline: Timeline;
  readonly maker: WriteMaker;
  readonly faults = new Faults();
  /** Two objects on one location, unless it is in memory. */
  readonly stores: any[] = [];
  readonly tags = new Map<string, number>();
  readonly keyed = new Map<string, { write: Write; from: number; to: number }>();
  /** How often each action, refusal and fault has come up. */
  readonly reached: Record<string, number> = {};
  readonly #open: () => Promise<unknown>;
  readonly #openOld: () => Promise<any>;
  /** The first release wrote the events up to here. */
  #oldSeq = 0;
  readonly #fileNamed = scratch();
  #archives = 0;
  #warnings: string[] = [];
  #midCommitReads: { reader; committedSeq: number }[] = [];

  constructor(seed: string, location: string, name: string | undefined) {
    const random = (this.random = seeded(seed));
    // Any eight seeds in a row give the eight kinds of store.
    const kind = /^\d+$/.test(seed) ? Number(seed) % 8 : random.below(8);
    this.settings = {
      seed,
      algorithm: kind & 1 ? 'cubic' : 'quadratic',
      offline: (kind & 2) !== 0,
      cover: kind & 4 ? 'matching' : 'compact',
    };
    this.timeline = new Timeline(this.settings.cover === 'matching');
    this.maker = new WriteMaker(random, this.settings.offline);
    this.#open = () =>
      openStoreWith(this.faults, location, {
        ...this.settings,
        name,
        snapshotEvery: random.pick([undefined, 7, 40]),
        durability: 'normal',
        onWarning: (message) => this.#warnings.push(message),
      });
    this.#openOld = async () =>
      (await importRelease('1.0')).openStore(location, {
        ...this.settings,
        name,
        snapshotEvery: 20,
        durability: 'normal',
      });
    // It has its own generator, since the order of operations depends on the database.
    const glances = seeded(`${seed} glances`);
    this.faults.onOperation = () => {
      const store = glances.chance(0.05) && glances.pick(this.stores);
      if (!store) return;
      const { committedSeq } = this.faults;
      this.#midCommitReads.push({ reader: photograph(store), committedSeq });
      this.note('read in flight');
    };
  }

  newArchivePath() {
    return this.#fileNamed(`archive ${this.#archives++}.db`);
  }

  note(what: string) {
    this.reached[what] = (this.reached[what] ?? 0) + 1;
  }

  async open() {
    this.stores.push(await this.#open());
  }

  /** Has the first release make the store and write to it. Call it before `open`. */
  async startOld() {
    const old = await this.#openOld();
    const live = new Map();
    for (let round = 0; round < 8; round++) {
      const write = this.maker[
        this.random.pick(WRITE_KINDS.filter((kind) => kind !== 'removeSet'))
      ](live, false);
      const events = write.effect(new Map(live));
      if (typeof events === 'string' || events === 0) continue;
      write.effect(live);
      write.options = { idempotencyKey: `old ${round}` };
      const { seq } = await write.run(old, write.options);
      this.keyed.set(`old ${round}`, { write, from: this.#oldSeq, to: seq });
      this.#oldSeq = this.faults.committedSeq = seq;
    }
    await old.close();
    this.note('upgrade');
  }

  /** Makes the writes without awaiting any, and checks that they act as if made one by one. */
  async perform(store, writes: Write[]) {
    const outcomes = await Promise.allSettled(
      writes.map((write) => write.run(store, write.options)),
    );
    const tookEffect = this.faults.hit === 'acknowledge';
    await this.quiesce(store);
    await this.judge(writes, outcomes, tookEffect);
  }

  /** Waits for any snapshot that follows a write, where an armed fault may yet hit. */
  async quiesce(store) {
    if (this.faults.hit === undefined) await store.refresh().catch(unlessInjected);
    this.faults.disarm();
  }

  async judge(writes: Write[], outcomes, unknownTookEffect = false) {
    const { timeline } = this;
    let { live, seq } = timeline;
    const later: (() => void)[] = [];
    await timeline.absorb(this.stores[0]);
    if (timeline.events[seq]?.op === 'rebuild') seq++;
    for (const [at, write] of writes.entries()) {
      const { status, value, reason } = outcomes[at];
      const isUnknown = isInjected(reason);
      if (isUnknown && !(unknownTookEffect && reason.code === 'COMMIT_UNKNOWN')) continue;
      const after = new Map(live);
      const expected = this.#expectation(write, after, seq);
      if (typeof expected === 'string') {
        if (!isUnknown) assertRefused(outcomes[at], write, expected, live);
        this.note(expected);
        continue;
      }
      if (status === 'rejected' && !isUnknown) throw reason;
      const { from, to } = expected;
      if (to > seq) [live, seq] = [after, to];
      later.push(() => {
        if (!isUnknown) assert.deepEqual(value, { seq: to, ...timeline.coverChange(from, to) });
        for (const event of timeline.events.slice(from, to)) {
          assert.equal(event.note, write.options?.note);
          if (event.seq > this.#oldSeq) assert.equal(event.endsCommit, event.seq === to);
        }
      });
    }
    assert.equal(timeline.seq, seq, 'the log does not hold just the acknowledged writes');
    assert.deepEqual(timeline.live, live);
    for (const check of later) check();
  }

  /** Each store must show a committed point, now and at every moment that it was read. */
  async checkStores() {
    const { timeline } = this;
    await timeline.absorb(this.stores[0]);
    for (const store of this.stores) timeline.check(store, store.stats().seq);
    for (const { reader, committedSeq } of this.#midCommitReads.splice(0)) {
      assert.ok(reader.stats().seq <= committedSeq, 'a read showed uncommitted state');
      timeline.check(reader, reader.stats().seq);
    }
    const unexplained = this.#warnings.splice(0).filter((text) => !text.includes('injected fault'));
    assert.deepEqual(unexplained, []);
    this.maker.matched = timeline.points[timeline.seq].matching;
  }

  #expectation(write: Write, live, seq: number) {
    const { idempotencyKey: key, expectedSeq = seq } = write.options ?? {};
    const first = key === undefined ? undefined : this.keyed.get(key);
    if (first !== undefined) return first.write === write ? first : 'IDEMPOTENCY_CONFLICT';
    const { events: logged } = this.timeline;
    const wasRebuilt = expectedSeq === seq - 1 && logged[seq - 1].op === 'rebuild';
    if (expectedSeq !== seq && !wasRebuilt) return 'SEQ_CONFLICT';
    let events = write.effect(live);
    if (typeof events === 'string') return events;
    // A sync that has no update to make may still find a cheaper cover.
    if (events === 0 && write.mayAdopt && logged[seq]?.op === 'adopt') events++;
    const span = { write, from: seq, to: seq + events };
    if (key !== undefined && events > 0) this.keyed.set(key, span);
    return span;
  }
}

export function unlessInjected(error: unknown) {
  if (!isInjected(error)) throw error;
}

function assertRefused({ reason }, write: Write, code: string, live) {
  // Malformed input may be noticed before any conflict.
  if (reason?.code === 'INVALID_UPDATE' && write.effect(new Map(live)) === reason.code) return;
  assert.equal(reason?.code, code, reason ?? `a write was not refused with ${code}`);
}
