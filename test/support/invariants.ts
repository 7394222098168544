import { idOf } from '../../src/engine/memory/id-table.js';
import { topLevel, upperList } from '../../src/engine/matching/incidence.js';
import {
  Element,
  Link,
  List,
  Pin,
  Role,
  Root,
  SetField,
  State,
} from '../../src/engine/memory/layout.js';
import { range } from './workloads.js';

/** Reads an engine's memory and checks the paper's invariants, and the compact cover's books. */
export function checkInvariants(engine) {
  const { graph, matching } = engine.parts;
  const words = graph.heap.words;
  const memory = {
    words,
    upper: graph.upperHeap.words,
    elements: [...graph.elements.blocks()],
    sets: [...graph.sets.blocks()],
    pinsOf: (element) =>
      range(words[element + Element.Width]).map((at) => element + Element.Pins + at * Pin.Words),
    expect(holds, rule, block = 0) {
      if (!holds) throw new Error(`${rule}, at ${block && idOf(words, block)}, seq ${engine.seq}`);
    },
    walk(heads, list, link) {
      const nodes: number[] = [];
      for (let node = heads[list]; node !== 0; node = words[node + link + Link.Next]) {
        memory.expect(words[node + link + Link.Previous] === (nodes.at(-1) ?? 0), 'a back link');
        nodes.push(node);
      }
      memory.expect(nodes.length === heads[list + List.Size], 'a list size');
      return nodes;
    },
  };
  memory.expect(matching.groups.length === 0, 'no group is left');
  checkLevels(memory);
  checkLists(memory);
  checkReport(memory, engine);
  if (engine.settings.cover === 'compact') checkCoverage(memory);
}

function checkLevels({ words, elements, sets, pinsOf, expect, walk }) {
  for (const set of sets) {
    const mate = words[set + SetField.Mate];
    expect((words[set + SetField.Level] === -1) === (mate === 0), 'level -1 iff unmatched', set);
    expect(mate === 0 || words[mate + Element.State] === State.Matched, 'a mate is matched', set);
    expect(words[set + SetField.Group] === 0 && words[set + SetField.Mark] === 0, 'scratch', set);
  }
  let [frozen, kept] = [0, 0];
  for (const element of elements) {
    const [state, level] = [words[element + Element.State], words[element + Element.Level]];
    const members = pinsOf(element).map((pin) => words[pin + Pin.Set]);
    const levels = members.map((set) => words[set + SetField.Level]);
    const mates = members.map((set) => words[set + SetField.Mate]);
    let potentialOwners = 0;
    for (let pin = words[element + Element.Owner]; pin !== 0; pin = words[pin + Pin.Older]) {
      expect(words[pin + Pin.Element] === element, 'P(e) holds its own pins', element);
      potentialOwners++;
    }
    expect(potentialOwners === members.length, 'P(e) holds every pin', element);
    expect(state !== State.Detached && level >= 0, 'an element is placed', element);

    if (state === State.Matched) {
      expect(
        levels.every((other) => other === level),
        'matched sets share its level',
        element,
      );
      expect(
        mates.every((mate) => mate === element),
        'matched sets name it',
        element,
      );
      for (const other of walk(words, element + Element.Frozen, Element.Frozen)) {
        expect(words[other + Element.Keeper] === element, 'D(e) names its keeper', other);
        kept++;
      }
    } else if (state === State.Frozen) {
      const keeper = words[element + Element.Keeper];
      const owner = words[words[element + Element.Owner] + Pin.Set];
      expect(
        keeper !== 0 && words[owner + SetField.Mate] === keeper,
        'its owner meets its keeper',
        element,
      );
      frozen++;
    } else {
      const owner = words[words[element + Element.Owner] + Pin.Set];
      expect(level === Math.max(...levels), 'an element is at its highest set', element);
      expect(words[owner + SetField.Level] === level, 'the owner is at its level', element);
    }
  }
  expect(frozen === kept, 'every frozen element is in one D(e)');
}

function checkLists({ words, upper, sets, expect, walk }) {
  for (const set of sets) {
    let degree = words[set + SetField.Mate] === 0 ? 0 : 1;
    const check = (heads, list, belongs) => {
      for (const pin of walk(heads, list, Pin.Link)) {
        const element = words[pin + Pin.Element];
        const state = words[element + Element.State];
        const owns = words[element + Element.Owner] === pin;
        expect(words[pin + Pin.Set] === set, 'a list holds its own pins', set);
        expect(belongs(state, owns, words[element + Element.Level]), 'the right list', element);
        degree++;
      }
    };
    const unowned = (wanted) => (state, owns, level) =>
      (state === State.Strong || state === State.Weak) && !owns && level === wanted;
    check(words, set + SetField.Strong, (state, owns) => owns && state === State.Strong);
    check(words, set + SetField.Weak, (state, owns) => owns && state === State.Weak);
    check(words, set + SetField.Frozen, (state) => state === State.Frozen);
    check(words, set + SetField.Ground, unowned(0));
    const block = words[set + SetField.Upper];
    for (let level = topLevel(upper, block); level > 0; level--) {
      check(upper, upperList(block, level), unowned(level));
    }
    expect(degree > 0 && degree === words[set + SetField.Degree], 'lists hold all of N(v)', set);
  }
}

function checkReport({ words, elements, expect }, engine) {
  const report = engine.inspect();
  const count = (level, ...states) =>
    elements.filter(
      (one) => words[one + Element.Level] === level && states.includes(words[one + Element.State]),
    ).length;
  let reported = 0;
  for (const { level, matched, unmatched, frozen } of report.levels) {
    expect(matched === count(level, State.Matched), 'matched elements a level');
    expect(unmatched === count(level, State.Strong, State.Weak), 'unmatched elements a level');
    expect(frozen === count(level, State.Frozen), 'frozen elements a level');
    reported += matched + unmatched + frozen;
  }
  expect(reported === elements.length, 'every level is reported');
  const sizes = elements
    .filter((one) => words[one + Element.State] === State.Matched)
    .map((one) => words[one + Element.Frozen + List.Size]);
  for (const { minSize, maxSize, count: lists } of report.frozenLists) {
    expect(
      lists === sizes.filter((size) => size >= minSize && size <= maxSize).length,
      'D(e) sizes',
    );
  }
  const widths = elements.map((one) => words[one + Element.Width]).toSorted((a, b) => b - a);
  const hIndex = widths.filter((width, at) => width > at).length;
  expect(engine.parts.graph.frequencies.typical === hIndex, 'r is the h-index of the frequencies');
}

function checkCoverage({ words, elements, sets, pinsOf, expect, walk }) {
  const queue = walk(words, Root.Queue, SetField.Queue);
  const strays = new Set(walk(words, Root.Strays, SetField.Stray));
  const queued = new Set(queue);
  expect(words[Root.QueueTail] === (queue.at(-1) ?? 0), "the queue's tail");
  const privateTo = new Map();
  for (const set of sets) {
    const role = words[set + SetField.Role];
    const privates = walk(words, set + SetField.Private, Element.Private);
    for (const element of privates) privateTo.set(element, set);
    expect(
      strays.has(set) === (role !== Role.Out && words[set + SetField.Mate] === 0),
      'stray',
      set,
    );
    if (role === Role.Out)
      expect(privates.length === 0 && !queued.has(set), 'out of the cover', set);
    else if (role === Role.Provisional || privates.length === 0)
      expect(queued.has(set), 'queued', set);
  }
  for (const element of elements) {
    const members = pinsOf(element).map((pin) => words[pin + Pin.Set]);
    const counted = members.filter((set) => words[set + SetField.Role] === Role.Counted);
    const holder = words[element + Element.Holder];
    expect(words[element + Element.Covers] === counted.length, 'the count of covers', element);
    if (counted.length === 0) expect(members.includes(holder), 'a provisional holder', element);
    else expect(holder === counted.reduce((xor, set) => xor ^ set), 'the xor of covers', element);
    expect(
      privateTo.get(element) === (counted.length < 2 ? holder : undefined),
      'private',
      element,
    );
  }
}
