import assert from 'node:assert/strict';
import { openHistory } from '../../../src/index.js';
import { range } from '../workloads.js';
import { RULES } from './timeline.js';
import { unlessInjected, type World } from './world.js';
import { type Write, WRITE_KINDS } from './writes.js';

const anyStore = ({ random, stores }: World) => random.pick(stores);
const anySeq = ({ random, timeline }: World) => random.between(timeline.start, timeline.seq);

function anyWrite(world: World, live = world.timeline.live, kind?: string): Write {
  const { random, maker, timeline } = world;
  kind ??= random.chance(0.4) ? 'single' : random.pick(WRITE_KINDS);
  const write: Write = maker[kind](live, random.chance(0.15));
  world.note(kind);
  write.options = {
    ...(random.chance(0.2) && { note: `note "${random.below(3)}"\n` }),
    ...(random.chance(0.25) && { idempotencyKey: `key ${random.next()}` }),
    ...(random.chance(0.1) && { expectedSeq: timeline.seq + random.below(2) }),
  };
  return write;
}

function severalWrites(world: World) {
  let planned = world.timeline.live;
  return range(world.random.between(2, 8)).flatMap(() => {
    const write = anyWrite(world, planned);
    const after = new Map(planned);
    if (typeof write.effect(after) === 'number') planned = after;
    // A retry may come before the first try has been answered.
    return write.options?.idempotencyKey && world.random.chance(0.3) ? [write, write] : [write];
  });
}

async function retry(world: World) {
  const write = world.random.pick([...world.keyed.values()])?.write;
  if (write === undefined) return;
  const other = {
    run: (store, options) => store.insert('other content', ['s'], options),
    effect: () => 1,
    options: write.options,
  };
  await world.perform(anyStore(world), [write, other]);
}

/** Both stores write at once, so the order is theirs to settle. */
async function race(world: World) {
  const inserts = range(4).map((n): Write => {
    const [element, sets] = [`race ${world.timeline.seq}.${n}`, [String(world.maker.set())]];
    return {
      run: (store) => store.insert(element, sets),
      effect: (live) => (live.set(element, sets), 1),
    };
  });
  const values: any[] = await Promise.all(inserts.map((write) => write.run(anyStore(world), {})));
  const order = range(4).toSorted((one, other) => values[one].seq - values[other].seq);
  for (const store of world.stores) await world.quiesce(store);
  await world.judge(
    order.map((at) => inserts[at]),
    order.map((at) => ({ value: values[at] })),
  );
  const unwanted = [...world.timeline.live.keys()].filter((id) => id.startsWith('race '));
  const cleanUp: Write = {
    run: (store) => store.apply(unwanted.map((element) => ({ op: 'delete', element }))),
    effect: (live) => unwanted.filter((element) => live.delete(element)).length,
  };
  await world.perform(anyStore(world), [cleanUp]);
}

async function tag(world: World) {
  const [name, seq] = [`v${world.random.below(12)} 😀`, anySeq(world)];
  const tagging = anyStore(world).tag(name, seq);
  if ((world.tags.get(name) ?? seq) !== seq) await assert.rejects(tagging, { code: 'TAG_EXISTS' });
  else world.tags.set(name, (await tagging).seq);
  const [tagged, view] = [world.tags.get(name)!, anyStore(world).at(name)];
  if (tagged < world.timeline.start) await assert.rejects(view, { code: 'UNKNOWN_POINT' });
  else world.timeline.check(await view, tagged);
}

async function reopen(world: World) {
  if (world.stores.length === 1) return;
  const closing = world.stores.splice(0, world.random.between(1, 2));
  for (const store of closing) await store.close();
  while (world.stores.length < 2) await world.open();
  world.timeline.check(world.stores[1]);
}

/** The engine leaves little to gain on small random instances, so this makes sure of an adoption. */
export async function searchInTrap(world: World) {
  if (world.settings.cover === 'matching') return;
  for (const write of world.maker.trap()) await world.perform(anyStore(world), [write]);
  await optimize(world, false);
}

async function optimize(world: World, mayTangle = true) {
  const { timeline } = world;
  const store = anyStore(world);
  if (world.settings.cover === 'matching') {
    return assert.rejects(store.optimize({ steps: 1 }), { code: 'INVALID_OPTION' });
  }
  if (mayTangle && world.random.chance(0.4)) await world.perform(store, [world.maker.tangle()]);
  await world.perform(store, [{ run: () => store.apply([]), effect: () => 0 }]);
  const { seq: from, live } = timeline;
  const { seq, added, removed } = await store.optimize({ steps: 2000 });
  await timeline.absorb(store);
  assert.deepEqual({ added, removed }, timeline.coverChange(from, seq));
  const { auditor } = timeline.points[from];
  assert.equal(timeline.seq, from + Number(auditor.costOf(removed) > auditor.costOf(added)));
  assert.deepEqual(timeline.live, live);
  if (seq > from) world.note('adoption');
}

async function readPast(world: World, store = anyStore(world)) {
  const { timeline } = world;
  const [seq, other, set] = [anySeq(world), anySeq(world), String(world.maker.set())];
  timeline.check(await store.at(seq), seq);
  assert.deepEqual(await store.diff(seq, other), timeline.diff(seq, other));
  assert.deepEqual(await store.why(set, seq), timeline.why(set, seq));
  const commits: unknown[] = [];
  for await (const commit of store.commits({ from: seq })) commits.push(commit);
  assert.deepEqual(commits, timeline.commits(seq));
  for (const point of [other, undefined]) {
    const { cover, matching, stats, rules } = await store.summary(point);
    const { auditor, ...lists } = timeline.points[point ?? timeline.seq];
    assert.deepEqual([stats.seq, { cover, matching }], [point ?? timeline.seq, lists]);
    assert.deepEqual(rules, { pinned: auditor.ruled('pinned'), banned: auditor.ruled('banned') });
    auditor.check({ cover: () => cover, matching: () => matching, stats: () => stats });
  }
}

/** Gives sets costs or a rule. After a fault, all of it or none of it must have happened. */
async function changeTerms(world: World, store = anyStore(world)) {
  const { random, maker, timeline } = world;
  // The only set of an element is the one whose ban leaves something uncovered.
  const lone = [...timeline.live.values()].find((sets) => sets.length === 1)?.[0];
  const [op, set] = [
    random.pick(['cost', 'cost', 'pin', 'ban', 'release']),
    (random.chance(0.5) && lone) || String(maker.set()),
  ];
  const costs = new Map(
    range(3).map(() => [String(maker.set()), random.pick([null, 0, 0.1, 1, 2.5, 40])]),
  );
  const writing = op === 'cost' ? store.setCosts(costs) : store[op](set);
  if (world.settings.cover === 'matching')
    return assert.rejects(writing, { code: 'INVALID_OPTION' });
  const before = timeline.points[timeline.seq].auditor;
  const wanted = before.clone();
  if (op === 'cost') for (const [set, cost] of costs) wanted.apply({ op, set, cost });
  else wanted.apply({ op: 'rule', set, rule: RULES[op] });
  const result = await writing.catch(unlessInjected);
  const isKept = result !== undefined || world.faults.hit === 'acknowledge';
  await world.quiesce(store);
  await timeline.absorb(store);
  const { auditor } = timeline.points[timeline.seq];
  // The fault may have hit the upgrade that comes before a first write.
  const isUpgradeOnly = result === undefined && timeline.events.at(-1)?.op === 'rebuild';
  assert.deepEqual(auditor, isKept && !isUpgradeOnly ? wanted : before);
  if (auditor.uncovered().length > 0) world.note('uncovered');
}

/** Whether or not it fails, every point must be in the store or in an archive. */
async function archive(world: World, store = anyStore(world), location = world.newArchivePath()) {
  const { timeline } = world;
  const before = anySeq(world);
  const outcome = await store.archive(location, { before }).catch((error) => {
    if (!error.message.includes('nothing to archive')) unlessInjected(error);
  });
  world.faults.disarm();
  const last = (await store.archives()).at(-1);
  if (outcome !== undefined) assert.deepEqual(last, outcome);
  if (last?.location !== location) return;
  assert.ok(
    last.from === timeline.start && last.to <= before && timeline.events[last.to - 1].endsCommit,
  );
  timeline.cuts.push(last.to);
  const archived = await openHistory(location);
  const seq = world.random.between(last.from, last.to - 1);
  timeline.check(await archived.at(seq).finally(() => archived.close()), seq);
  await assert.rejects(store.at(seq), { code: 'UNKNOWN_POINT', seq: last.to });
  world.note('archived');
}

async function failingArchive(world: World) {
  const { faults, random } = world;
  const later = ['rows', 'dropRows', 'putSnapshot', 'commit', 'acknowledge', 'reclaim'];
  for (const operation of ['dropSnapshots', random.pick(later)]) {
    faults.arm(operation);
    await archive(world);
    if (faults.hit) world.note(`fault at ${faults.hit}`);
    faults.hit = undefined;
  }
}

/** Fails the first log operation of an action, then the second, and so on past its last. */
async function faultSweep(world: World) {
  const { random, faults } = world;
  const store = anyStore(world);
  const fault = random.pick(['storage', 'storage', 'unknown', 'transient'] as const);
  const kind = random.pick(WRITE_KINDS);
  const action = random.pick([
    () => world.perform(store, [anyWrite(world, undefined, kind)]),
    () => world.perform(store, [anyWrite(world, undefined, kind)]),
    () => world.perform(store, severalWrites(world)),
    () => store.snapshot().catch(unlessInjected),
    () => changeTerms(world, store),
    () => readPast(world, store).catch(unlessInjected),
  ]);
  // Without a refresh, the next fault lands in the recovery from the last.
  const refreshes = random.chance(0.6);
  for (let operation = 0; ; operation++) {
    faults.arm(operation, fault);
    await action();
    faults.disarm();
    const { hit } = faults;
    await world.checkStores();
    if (hit === undefined) return;
    world.note(`fault at ${hit}`);
    world.note(`${fault} fault`);
    faults.hit = undefined;
    if (refreshes) await store.refresh();
  }
}

/** A keyed write whose outcome is unknown is retried, and must be there exactly once. */
async function unknownOutcome(world: World) {
  const write = anyWrite(world);
  write.options = { idempotencyKey: `unknown ${world.random.next()}` };
  world.faults.arm(world.random.pick(['commit', 'acknowledge']), 'unknown');
  await world.perform(anyStore(world), [write]);
  world.faults.hit = undefined;
  await world.perform(anyStore(world), [write]);
}

async function refresh(world: World) {
  const store = anyStore(world);
  await store.refresh();
  world.timeline.check(store);
}

/** Each action, with its weight. */
export const ACTIONS: Record<string, [number, (world: World) => Promise<unknown>]> = {
  write: [10, (world) => world.perform(anyStore(world), [anyWrite(world)])],
  concurrentWrites: [5, (world) => world.perform(anyStore(world), severalWrites(world))],
  retry: [2, retry],
  race: [1, race],
  tag: [1, tag],
  reopen: [1, reopen],
  refresh: [1, refresh],
  snapshot: [1, (world) => anyStore(world).snapshot()],
  optimize: [2, optimize],
  readPast: [3, readPast],
  changeTerms: [4, changeTerms],
  archive: [1, archive],
  failingArchive: [1, failingArchive],
  faultSweep: [2, faultSweep],
  unknownOutcome: [1, unknownOutcome],
};
