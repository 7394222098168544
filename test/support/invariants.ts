import { NARROW_WIDTH } from '../../src/engine/memory/candidates.js';
import { Ruling, State } from '../../src/engine/memory/layout.js';
import { Stack } from '../../src/engine/memory/lists.js';
import { checkCoverage } from './cover-invariants.js';

/** Reads an engine's memory and checks the paper's invariants, and the compact cover's records. */
export function checkInvariants(engine) {
  const { graph, matching, incidence } = engine.parts;
  const expectOf =
    (table) =>
    (holds, rule, row = 0) => {
      if (!holds) throw new Error(`${rule}, at ${row && table.idOf(row)}, seq ${engine.seq}`);
    };
  const memory = {
    graph,
    incidence,
    elements: graph.elements,
    sets: graph.sets,
    expect: expectOf(graph.elements),
    expectOfSet: expectOf(graph.sets),
    /** The rows of a linked list. `before` is what the first must point back to. */
    walk(previous, next, first, before = 0) {
      const rows: number[] = [];
      for (let row = first; row !== 0; row = next[row]) {
        memory.expect(previous[row] === (rows.at(-1) ?? before), 'a back link');
        rows.push(row);
      }
      return rows;
    },
  };
  memory.expect(matching.groups.length === 0, 'no group is left');
  checkLevels(memory);
  checkLists(memory);
  checkReport(memory, engine);
  if (engine.settings.cover === 'compact') checkCoverage(memory);
}

function checkLevels({ graph, elements, sets, expect, expectOfSet, walk }) {
  for (const set of sets.rows()) {
    const mate = sets.mate[set];
    expectOfSet((sets.level[set] === -1) === (mate === 0), 'level -1 iff unmatched', set);
    expectOfSet(mate === 0 || elements.state[mate] === State.Matched, 'a mate is matched', set);
    expectOfSet(mate !== 0 || sets.announced[set] === 0, 'a free set is unannounced', set);
    expectOfSet(
      sets.group[set] === 0 && sets.mark[set] === 0 && !sets.marked.has(set),
      'scratch',
      set,
    );
  }
  let [frozen, kept] = [0, 0];
  for (const element of elements.rows()) {
    const [state, level] = [elements.state[element], elements.level[element]];
    const owner = elements.owner[element];
    expect(!elements.marked.has(element), 'scratch', element);
    const members = graph.setsOf(element);
    const levels = members.map((set) => sets.level[set]);
    const isUncoverable = members.every((set) => sets.rule[set] === Ruling.Banned);
    expect((state === State.Detached) === isUncoverable, 'placed unless uncoverable', element);
    if (isUncoverable) continue;
    expect(level >= 0, 'an element has a level', element);
    expect(members.includes(owner), 'its owner holds it', element);
    const isOwn = (set) => members.includes(set);
    const candidates = graph.candidates.of(element);
    expect(candidates.every(isOwn), 'P(e) holds its own sets', element);
    expect(candidates.length <= 2 * members.length, 'P(e) stays short', element);

    if (state === State.Matched) {
      const isMatchedHere = (set) => sets.level[set] === level && sets.mate[set] === element;
      expect(members.every(isMatchedHere), 'matched sets name it, and share its level', element);
      const list = walk(elements.previous, elements.next, elements.next[element], element);
      for (const other of list) {
        expect(elements.state[other] === State.Frozen, 'D(e) holds frozen elements', other);
        expect(sets.mate[elements.owner[other]] === element, 'its owner meets its keeper', other);
      }
      expect(list.length === sets.frozenCount[owner], 'the size of D(e)', element);
      kept += list.length;
    } else if (state === State.Frozen) {
      frozen++;
    } else {
      expect(level === Math.max(...levels), 'an element is at its highest set', element);
      expect(sets.level[owner] === level, 'the owner is at its level', element);
      const heirs = members.filter((set) => set !== owner && sets.level[set] === level);
      const potentialOwners = members.length <= NARROW_WIDTH ? members : candidates;
      const isListed = (set) => sets.announced[set] === 0 || potentialOwners.includes(set);
      expect(heirs.every(isListed), 'P(e) holds every announced heir', element);
    }
  }
  expect(frozen === kept, 'every frozen element is in one D(e)');
}

function checkLists({ graph, incidence, elements, sets, expectOfSet: expect, walk }) {
  const membersOf = new Map<number, number[]>(sets.rows().map((set) => [set, []]));
  for (const element of elements.rows()) {
    for (const set of graph.setsOf(element)) membersOf.get(set)!.push(element);
  }
  const found = new Stack();
  const isFound = (wanted) =>
    found.length === wanted.length && wanted.every((element, at) => found.items[at] === element);
  for (const [set, members] of membersOf) {
    expect(members.length === sets.degree[set], 'the degree', set);
    expect(
      members.length > 0 || sets.hasCost[set] + sets.rule[set] > 0,
      'an unused set is dropped',
      set,
    );
    graph.members.gather(set, found);
    expect(isFound(members), 'N(v), oldest first', set);

    const unmatched = members.filter((element) => elements.state[element] === State.Owned);
    const owns = (element) => elements.owner[element] === set;
    const owned = walk(elements.previous, elements.next, sets.firstOwned[set]);
    expect(owned.length === sets.ownedCount[set], 'o(v)', set);
    expect(owned.toSorted((a, b) => a - b).join() === unmatched.filter(owns).join(), 'O(v)', set);
    // One level a check, so that entries go stale between the times that they are read.
    const level = 1 + ((elements.size + members.length) % 3);
    incidence.collectBelow(set, level, found);
    expect(isFound(unmatched.filter((one) => elements.level[one] < level)), 'A(v, ℓ)', set);
  }
}

function checkReport({ graph, elements, sets, expect }, engine) {
  const report = engine.inspect();
  const live = elements.rows();
  const count = (level, ...states) =>
    live.filter((one) => elements.level[one] === level && states.includes(elements.state[one]))
      .length;
  let reported = 0;
  for (const { level, matched, unmatched, frozen } of report.levels) {
    expect(matched === count(level, State.Matched), 'matched elements a level');
    expect(unmatched === count(level, State.Owned), 'unmatched elements a level');
    expect(frozen === count(level, State.Frozen), 'frozen elements a level');
    reported += matched + unmatched + frozen;
  }
  expect(reported + graph.totals.uncovered === live.length, 'every level is reported');
  const sizes = live
    .filter((one) => elements.state[one] === State.Matched)
    .map((one) => sets.frozenCount[elements.owner[one]]);
  for (const { minSize, maxSize, count: lists } of report.frozenLists) {
    expect(
      lists === sizes.filter((size) => size >= minSize && size <= maxSize).length,
      'D(e) sizes',
    );
  }
  const widths = live.map((one) => graph.widthOf(one)).toSorted((a, b) => b - a);
  const hIndex = widths.filter((width, at) => width > at).length;
  expect(graph.frequencies.typical === hIndex, 'r is the h-index of the frequencies');
}
