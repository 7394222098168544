import assert from 'node:assert/strict';

/**
 * Follows the instance in a plain Map and judges answers against it. It imports nothing from src/,
 * so it cannot share a mistake with an engine.
 */
export class Auditor {
  live = new Map<string, string[]>();
  costs = new Map<string, number>();
  rules = new Map<string, 'pinned' | 'banned'>();

  /** Takes an insert, a delete, `{ op: 'cost', set, cost }` or `{ op: 'rule', set, rule }`. */
  apply(update) {
    if (update.op === 'cost' || update.op === 'rule') {
      const [terms, value]: any[] = [this[`${update.op}s`], update[update.op]];
      if (value === null) terms.delete(String(update.set));
      else terms.set(String(update.set), value);
      return;
    }
    const element = String(update.element);
    assert.equal(this.live.has(element), update.op === 'delete', `bad ${update.op} of ${element}`);
    if (update.op === 'delete') this.live.delete(element);
    else this.live.set(element, [...new Set<string>(update.sets.map(String))]);
  }

  clone() {
    const copy = new Auditor();
    copy.live = new Map(this.live);
    copy.costs = new Map(this.costs);
    copy.rules = new Map(this.rules);
    return copy;
  }

  /** Whether every set costs 1 and none has a rule. Only then do the matched sets cap the cover. */
  get isPlain() {
    return this.rules.size === 0 && [...this.costs.values()].every((cost) => cost === 1);
  }

  costOf(sets: Iterable<string>) {
    return [...sets].reduce((sum, set) => sum + (this.costs.get(set) ?? 1), 0);
  }

  /** The sets with this rule, sorted. */
  ruled(rule: 'pinned' | 'banned') {
    return [...this.rules.keys()].filter((set) => this.rules.get(set) === rule).toSorted();
  }

  /** The elements whose sets are all banned, sorted. */
  uncovered() {
    return [...this.live.keys()].filter((id) => this.#usable(id).length === 0).toSorted();
  }

  /** Checks that `matching` is maximal among the elements that can be covered, and returns its sets, sorted. */
  checkMatching(matching: readonly string[]) {
    const matched = new Set<string>();
    for (const element of matching) {
      const sets = this.live.get(element) ?? assert.fail(`matched ${element} is not live`);
      if (this.#usable(element).length === 0) assert.fail(`matched ${element} cannot be covered`);
      for (const set of sets) {
        if (matched.has(set)) assert.fail(`two matched elements share ${set}`);
        matched.add(set);
      }
    }
    for (const [element, sets] of this.live) {
      if (sets.some((set) => matched.has(set))) continue;
      if (this.#usable(element).length > 0) assert.fail(`not maximal: ${element} fits`);
    }
    return [...matched].toSorted();
  }

  /** Checks that `cover` keeps the rules and covers all it can, with real sets named once. */
  checkCover(cover: readonly string[]) {
    const chosen = new Set(cover);
    assert.equal(chosen.size, cover.length, 'a set is named twice');
    const unseen = new Set(cover);
    for (const [set, rule] of this.rules) {
      assert.equal(chosen.has(set), rule === 'pinned', `${set} is ${rule}`);
      unseen.delete(set);
    }
    for (const [element, sets] of this.live) {
      const isCovered = sets.some((set) => chosen.has(set));
      if (!isCovered && this.#usable(element).length > 0) assert.fail(`${element} is not covered`);
      for (const set of sets) unseen.delete(set);
    }
    assert.deepEqual([...unseen], [], 'the cover names sets that hold no element');
  }

  /** The unpinned sets of `cover` that cover no element alone. */
  redundantSets(cover: readonly string[]) {
    const chosen = new Set(cover);
    const redundant = new Set(cover.filter((set) => !this.rules.has(set)));
    for (const sets of this.live.values()) {
      const covering = sets.filter((set) => chosen.has(set));
      if (covering.length === 1) redundant.delete(covering[0]);
    }
    return [...redundant];
  }

  /** Checks the cover, the matching and the stats of a store, a past view or an engine. */
  check(reader) {
    const [cover, matching] = [reader.cover(), reader.matching()];
    const matchedSets = this.checkMatching(matching);
    this.checkCover(cover);
    const fits = !this.isPlain || cover.length <= matchedSets.length;
    assert.ok(fits, 'the cover is larger than the matched sets');
    const instance = [...this.live.values()];
    const { seq: _seq, cost, ...stats } = reader.stats();
    assert.ok(Math.abs(cost - this.costOf(cover)) <= cost * 1e-12, `the cost is not ${cost}`);
    assert.deepEqual(stats, {
      elements: this.live.size,
      sets: new Set(instance.flat()).size,
      maxFrequency: instance.reduce((widest, sets) => Math.max(widest, sets.length), 0),
      coverSize: cover.length,
      lowerBound: matching.length,
      matchedSets: matchedSets.length,
      uncovered: this.uncovered().length,
    });
  }

  /** Checks every look-up as well. */
  checkLookUps(reader) {
    const cover = new Set(reader.cover());
    assert.deepEqual(reader.elements(), [...this.live.keys()].toSorted());
    assert.deepEqual(reader.uncovered(), this.uncovered());
    assert.deepEqual(reader.rules(), {
      pinned: this.ruled('pinned'),
      banned: this.ruled('banned'),
    });
    const members = this.#members();
    assert.deepEqual(reader.sets(), [...members.keys()].toSorted());
    for (const set of new Set([...members.keys(), ...this.costs.keys(), ...this.rules.keys()])) {
      assert.deepEqual(reader.elementsOf(set), members.get(set)?.toSorted() ?? []);
      assert.equal(reader.costOf(set), this.costOf([set]));
      assert.equal(reader.inCover(set), cover.has(set));
    }
    for (const [element, sets] of this.live) {
      assert.equal(reader.has(element), true);
      assert.deepEqual(reader.setsOf(element), sets);
      assert.deepEqual(reader.coveredBy(element), sets.filter((set) => cover.has(set)).toSorted());
    }
  }

  /** The cost of a cheapest cover, by exhaustive branching. For small instances only. */
  optimum() {
    let best = Infinity;
    const branch = (uncovered: string[][], spent: number) => {
      if (spent >= best) return;
      if (uncovered.length === 0) best = spent;
      for (const set of uncovered[0] ?? []) {
        const rest = uncovered.filter((sets) => !sets.includes(set));
        branch(rest, spent + this.costOf([set]));
      }
    };
    const open = [...this.#open()].map((element) => this.#usable(element));
    branch(
      open.toSorted((one, other) => one.length - other.length),
      this.costOf(this.ruled('pinned')),
    );
    return best;
  }

  /** Textbook greedy: the pinned sets, then always the least cost for each newly covered element. */
  greedy() {
    const [cover, open, members] = [this.ruled('pinned'), this.#open(), this.#members()];
    const gains = new Map<string, number>();
    const tally = (element, change) => {
      for (const set of this.#usable(element)) gains.set(set, (gains.get(set) ?? 0) + change);
    };
    for (const element of open) tally(element, 1);
    while (open.size > 0) {
      let [best, lowest] = ['', Infinity];
      for (const [set, gain] of gains) {
        const price = (this.costs.get(set) ?? 1) / gain;
        if (price < lowest) [best, lowest] = [set, price];
      }
      cover.push(best);
      for (const element of members.get(best)!) if (open.delete(element)) tally(element, -1);
    }
    return cover;
  }

  #usable(element: string) {
    return this.live.get(element)!.filter((set) => this.rules.get(set) !== 'banned');
  }

  /** The elements that can be covered, and that no pinned set covers. */
  #open() {
    const isOpen = (sets) => sets.length > 0 && !sets.some((set) => this.rules.has(set));
    return new Set([...this.live.keys()].filter((element) => isOpen(this.#usable(element))));
  }

  #members() {
    const members = new Map<string, string[]>();
    for (const [element, sets] of this.live) {
      for (const set of sets) {
        if (!members.has(set)) members.set(set, []);
        members.get(set)!.push(element);
      }
    }
    return members;
  }
}
