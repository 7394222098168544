import { Lane, Role, Ruling } from '../../src/engine/memory/layout.js';

/** Checks the compact cover's records against the set lists. `checkInvariants` gives it its tools. */
export function checkCoverage(memory) {
  const { graph, elements, sets, expect, expectOfSet, walk } = memory;
  checkLanes(memory);
  const served = ringOf(memory, sets.previousServed, sets.nextServed, graph.totals.newestServed);
  const privateTo = new Map();
  for (const set of sets.rows()) {
    const role = sets.role[set];
    const privates = walk(elements.previousPrivate, elements.nextPrivate, sets.firstPrivate[set]);
    for (const element of privates) privateTo.set(element, set);
    expectOfSet(privates.length === sets.privateCount[set], 'the count of private elements', set);
    const witnesses = [sets.witness[set], sets.otherWitness[set]];
    if (witnesses.some((one) => one !== 0)) {
      const [one, other] = witnesses.map((element) => graph.setsOf(element));
      const isPrivate = (element) => privates.includes(element);
      expectOfSet(witnesses.every(isPrivate), 'its witnesses are private', set);
      const shared = one.filter((its) => other.includes(its));
      expectOfSet(shared.length === 1, 'its witnesses share no other set', set);
    }
    expectOfSet(served.has(set) === (role !== Role.Out), 'the ring of served sets', set);
    const hasTerms = sets.hasCost[set] === 1 || sets.rule[set] !== Ruling.None;
    expectOfSet(sets.degree[set] > 0 || hasTerms, 'an unused set is dropped', set);
    if (role === Role.Out) expectOfSet(privates.length === 0, 'out of the cover', set);
    else if (privates.length === 0 && sets.rule[set] !== Ruling.Pinned) {
      expectOfSet(sets.lane[set] === Lane.Free, 'a redundant set needs no credit to go', set);
    } else if (role === Role.Provisional) expectOfSet(sets.lane[set] !== Lane.None, 'queued', set);
  }
  for (const element of elements.rows()) {
    const members = graph.setsOf(element);
    const counted = members.filter((set) => sets.role[set] === Role.Counted);
    const holder = elements.holder[element];
    expect(elements.covers[element] === counted.length, 'the count of covers', element);
    if (counted.length > 0) {
      expect(holder === counted.reduce((xor, set) => xor ^ set), 'the xor of covers', element);
    } else if (holder === 0) {
      const isBanned = (set) => sets.rule[set] === Ruling.Banned;
      expect(members.every(isBanned), 'only a ban leaves an element with no holder', element);
    } else expect(members.includes(holder), 'a provisional holder', element);
    expect((privateTo.get(element) ?? 0) === (counted.length < 2 ? holder : 0), 'private', element);
  }
}

function checkLanes(memory) {
  const { graph, sets, expect, expectOfSet } = memory;
  let queued = 0;
  for (const lane of [Lane.Free, Lane.Quick, Lane.Slow]) {
    const first = graph.totals.firstInLane[lane];
    for (const set of ringOf(memory, sets.previousQueued, sets.nextQueued, first)) {
      expectOfSet(sets.lane[set] === lane, 'its lane', set);
      queued++;
    }
  }
  const marked = sets.rows((set) => sets.lane[set] !== Lane.None).length;
  expect(graph.totals.queuedSets === queued && marked === queued, "the queue's length");
}

function ringOf({ sets, expectOfSet }, previous, next, first): Set<number> {
  const ring = new Set<number>();
  for (let set = first; set !== 0 && !ring.has(set); set = next[set]) {
    expectOfSet(sets.live.has(set) && previous[next[set]] === set, 'a back link', set);
    ring.add(set);
  }
  return ring;
}
