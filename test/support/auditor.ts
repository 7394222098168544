import assert from 'node:assert/strict';

/**
 * Follows the instance in a plain Map and judges answers against it. It imports nothing from src/,
 * so it cannot share a mistake with an engine.
 */
export class Auditor {
  live = new Map<string, string[]>();

  apply(update) {
    const element = String(update.element);
    assert.equal(this.live.has(element), update.op === 'delete', `bad ${update.op} of ${element}`);
    if (update.op === 'delete') this.live.delete(element);
    else this.live.set(element, [...new Set<string>(update.sets.map(String))]);
  }

  clone() {
    const copy = new Auditor();
    copy.live = new Map(this.live);
    return copy;
  }

  /** Checks that `matching` is a maximal matching, and returns its sets, sorted. */
  checkMatching(matching: readonly string[]) {
    const matched = new Set<string>();
    for (const element of matching) {
      const sets = this.live.get(element) ?? assert.fail(`matched ${element} is not live`);
      for (const set of sets) {
        if (matched.has(set)) assert.fail(`two matched elements share ${set}`);
        matched.add(set);
      }
    }
    for (const [element, sets] of this.live) {
      if (!sets.some((set) => matched.has(set))) assert.fail(`not maximal: ${element} fits`);
    }
    return [...matched].toSorted();
  }

  /** Checks that `cover` covers every element, with sets that exist, each named once. */
  checkCover(cover: readonly string[]) {
    const chosen = new Set(cover);
    assert.equal(chosen.size, cover.length, 'a set is named twice');
    const unseen = new Set(cover);
    for (const [element, sets] of this.live) {
      if (!sets.some((set) => chosen.has(set))) assert.fail(`${element} is not covered`);
      for (const set of sets) unseen.delete(set);
    }
    assert.deepEqual([...unseen], [], 'the cover names sets that hold no element');
  }

  /** The sets of `cover` that cover no element alone. */
  redundantSets(cover: readonly string[]) {
    const chosen = new Set(cover);
    const redundant = new Set(cover);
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
    assert.ok(cover.length <= matchedSets.length, 'the cover is larger than the matched sets');
    const instance = [...this.live.values()];
    const { seq: _seq, ...stats } = reader.stats();
    assert.deepEqual(stats, {
      elements: this.live.size,
      sets: new Set(instance.flat()).size,
      maxFrequency: instance.reduce((widest, sets) => Math.max(widest, sets.length), 0),
      coverSize: cover.length,
      lowerBound: matching.length,
      matchedSets: matchedSets.length,
      cost: cover.length,
      uncovered: 0,
    });
  }

  /** Checks every look-up as well. */
  checkLookUps(reader) {
    const cover = new Set(reader.cover());
    assert.deepEqual(reader.elements(), [...this.live.keys()].toSorted());
    for (const [element, sets] of this.live) {
      assert.equal(reader.has(element), true);
      assert.deepEqual(reader.setsOf(element), sets);
      assert.deepEqual(reader.coveredBy(element), sets.filter((set) => cover.has(set)).toSorted());
      for (const set of sets) assert.equal(reader.inCover(set), cover.has(set));
    }
  }

  /** The size of a smallest cover, by exhaustive branching. For small instances only. */
  optimum() {
    const instance = [...this.live.values()];
    const fits = (uncovered: string[][], allowed: number) =>
      uncovered.length === 0 ||
      (allowed > 0 &&
        uncovered[0].some((set) =>
          fits(
            uncovered.filter((sets) => !sets.includes(set)),
            allowed - 1,
          ),
        ));
    let size = 0;
    while (!fits(instance, size)) size++;
    return size;
  }
}
