import assert from 'node:assert/strict';
import { Processor, Simulator } from '../../src/network/index.js';
import { Auditor } from '../support/auditor.js';

export const apply = (network, update) =>
  update.op === 'insert'
    ? network.insert(update.element, update.sets)
    : network.delete(update.element);

/** A simulator whose processors can be looked into. */
export class Watched {
  auditor = new Auditor();
  processors = new Map<string, Processor>();
  simulator: Simulator;

  constructor(maxFrequency: number, seed: string) {
    this.simulator = new Simulator({
      maxFrequency,
      seed,
      createProcessor: (options) => {
        this.processors.set(options.set, new Processor(options));
        return this.processors.get(options.set)!;
      },
    });
  }

  apply(update) {
    this.auditor.apply(update);
    return apply(this.simulator, update);
  }

  state = (set: string) => this.processors.get(set)!.state;

  /** How often each case was taken, over all processors. */
  cases() {
    const total: Record<string, number> = {};
    for (const { state } of this.processors.values()) {
      for (const [name, count] of Object.entries(state.cases)) {
        total[name] = (total[name] ?? 0) + count;
      }
    }
    return total;
  }

  /** The auditor's checks of the outputs, and then the paper's invariants. */
  check() {
    const cover = this.simulator.cover();
    assert.deepEqual(cover, this.auditor.checkMatching(this.simulator.matching()));
    this.auditor.checkCover(cover);
    for (const processor of this.processors.values()) checkSet(processor);
    for (const [element, sets] of this.auditor.live) checkElement(element, sets.map(this.state));
  }
}

function checkSet({ busy, state }: Processor) {
  assert.ok(!busy && state.group === undefined, 'a set is still pending');
  assert.equal(state.waiting.length, 0, 'work is left');
  assert.equal(state.level === -1, state.match === undefined, 'level -1 means unmatched');
  assert.ok(state.match || state.frozen.size === 0, 'a frozen element meets no match');
  for (const list of [state.owned, state.frozen]) {
    for (const known of list) assert.ok(state.elements.get(known.id) === known, 'a stale entry');
  }
}

function checkElement(id: string, sets: Processor['state'][]) {
  const copies = sets.map((set) => set.element(id));
  const { level } = copies[0];
  const owners = sets.filter((set, at) => set.owned.has(copies[at]));
  const keepers = sets.filter((set, at) => set.frozen.has(copies[at]));
  const listed = copies.filter((copy) => copy.list?.has(copy)).length;
  assert.ok(
    copies.every((copy) => copy.level === level),
    'the sets disagree on a level',
  );

  if (sets[0].match?.id === id) {
    assert.ok(listed === 0 && sets.every((set) => set.level === level), 'a match is uneven');
  } else if (keepers.length > 0) {
    assert.ok(listed === 1 && level === -1, 'a frozen element is still listed');
  } else {
    assert.equal(level, Math.max(...sets.map((set) => set.level)), 'not at its highest set');
    assert.ok(owners.length === 1 && owners[0].level === level, 'not one owner at its level');
    assert.equal(listed, sets.length, 'missing from A(v, ℓ)');
    const { candidates } = sets.find((set) => set.id === copies[0].home)!.element(id);
    const heirs = sets.filter((set) => set.level === level && set !== owners[0]);
    assert.ok(
      heirs.every((heir) => !heir.hasAnnounced || candidates.includes(heir.id)),
      'an announced heir is missing from P(e)',
    );
  }
}

/** A network that has run the history, checked at its end. */
export function after(f: number, history, seed = 'cases') {
  const network = new Watched(f, seed);
  for (const update of history) network.apply(update);
  network.check();
  return network;
}
