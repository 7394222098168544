import { CoverError } from '../../model/errors.js';
import type { CoverView } from '../../model/reader.js';
import { describe } from '../../model/validate.js';
import type { Checking } from './decimal.js';
import { fieldsOf, type Instance, listOf, refuse } from './format.js';
import { MAX_PROOF_WORK, ProofChecker } from './proof.js';

/**
 * The lower bound on the cost of every cover that a proof or a certificate shows for a view. It
 * also takes a whole result of `prove`. It throws `INVALID_PROOF` for anything that does not hold.
 *
 * @example
 * const { proof } = await store.prove({ exact: true });
 * const isOptimal = checkProof(store, proof) === store.stats().cost;
 */
export function checkProof(view: CoverView, proof: unknown): number {
  if (typeof fieldsOf(view).setsOf !== 'function') {
    throw new CoverError('INVALID_OPTION', 'Expected a store or a view, and then the proof.');
  }
  const outer = fieldsOf(proof);
  const inner = fieldsOf(outer.proof ?? outer.certificate ?? proof);
  const checking = boundOf(view, inner);
  let result = checking.next();
  while (!result.done) result = checking.next();
  for (const claim of [outer.bound, inner.bound]) {
    if (claim === undefined || (typeof claim === 'number' && claim <= result.value)) continue;
    refuse(`it claims a bound of ${describe(claim)}, but shows only ${result.value}`);
  }
  return result.value;
}

function* boundOf(view: CoverView, proof: Record<string, unknown>): Checking<number> {
  const { scale, prices, parts = [] } = proof;
  if (typeof prices !== 'object' || prices === null) refuse('it has no "prices"');
  if (typeof scale !== 'number' || !Number.isInteger(scale) || scale < 1) {
    refuse('its "scale" is not a whole number above 0');
  }
  const { instance, elementNumbers, setNumbers } = numbered(view);
  const elementOf = (id: unknown): number =>
    elementNumbers.get(id) ?? refuse(`${describe(id)} is not an element here`);
  const setOf = (id: unknown): number =>
    setNumbers.get(id) ?? refuse(`${describe(id)} is not a set here`);

  const byElement = new Float64Array(elementNumbers.size);
  for (const id of Object.keys(prices)) {
    const price = fieldsOf(prices)[id];
    byElement[elementOf(id)] = typeof price === 'number' ? price : NaN;
  }
  const checker = new ProofChecker(instance, scale, MAX_PROOF_WORK);
  const trees = [];
  for (const part of listOf(parts, 'parts')) {
    const { elements, sets, costs, replaced, nodes } = fieldsOf(part);
    if (listOf(elements, 'elements').length === 0) refuse('a part has no elements');
    const tree = yield* checker.open({
      elements: Array.from(listOf(elements, 'elements'), elementOf),
      sets: Array.from(listOf(sets, 'sets'), setOf),
      costs: listOf(costs, 'costs') as number[],
      replaced: Array.from(listOf(replaced, 'replaced'), (pair) => {
        const [set, by] = listOf(pair, 'replaced');
        return [setOf(set), by as number];
      }),
    });
    for (const node of listOf(nodes, 'nodes')) yield* tree.read(node);
    trees.push(tree);
  }
  return yield* checker.conclude(byElement, trees);
}

/** The instance that a view shows, read through its public calls alone. */
function numbered(view: CoverView): {
  instance: Instance;
  elementNumbers: Map<unknown, number>;
  setNumbers: Map<unknown, number>;
} {
  const { pinned, banned } = view.rules();
  const [elements, sets] = [view.elements(), [...new Set([...view.sets(), ...pinned, ...banned])]];
  const setNumbers = new Map(sets.map((id, set) => [id, set]));
  const numbersOf = (ids: string[]): number[] => ids.map((id) => setNumbers.get(id)!);
  const [offsets, members] = [[0], [] as number[]];
  for (const element of elements) {
    for (const set of new Set(numbersOf(view.setsOf(element)))) members.push(set);
    offsets.push(members.length);
  }
  const instance = {
    setCount: sets.length,
    offsets: Int32Array.from(offsets),
    members: Int32Array.from(members),
    costs: Float64Array.from(sets, (id) => view.costOf(id)),
    pinned: numbersOf(pinned),
    banned: numbersOf(banned),
  };
  return { instance, elementNumbers: new Map(elements.map((id, at) => [id, at])), setNumbers };
}
