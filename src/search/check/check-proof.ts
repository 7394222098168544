import { CoverError, hasCode } from '../../model/errors.js';
import type { CoverView } from '../../model/reader.js';
import { describe, isPlainObject } from '../../model/validate.js';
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
  if (!isPlainObject(prices)) refuse('it has no "prices"');
  if (typeof scale !== 'number' || !Number.isInteger(scale) || scale < 1) {
    refuse('its "scale" is not a whole number above 0');
  }
  const partList = listOf(parts, 'parts');
  const { instance, elementNumbers, setNumbers } = numbered(view, elementsIn(prices, partList));
  const setOf = (id: unknown): number =>
    setNumbers.get(id) ?? refuse(`${describe(id)} is not a set of its elements`);

  const byElement = new Float64Array(elementNumbers.size);
  Object.values(prices).forEach(
    (price, at) => (byElement[at] = typeof price === 'number' ? price : NaN),
  );
  const checker = new ProofChecker(instance, scale, MAX_PROOF_WORK);
  const trees = [];
  for (const part of partList) {
    const { elements, sets, costs, replaced, nodes } = fieldsOf(part);
    const tree = yield* checker.open({
      elements: (elements as string[]).map((id) => elementNumbers.get(id)!),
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

/** Priced elements come first. They are given one at a time, so that a foreign proof is refused at once. */
function* elementsIn(prices: object, parts: unknown[]): Generator<string> {
  yield* Object.keys(prices);
  for (const part of parts) {
    const elements = listOf(fieldsOf(part).elements, 'elements');
    if (elements.length === 0) refuse('a part has no elements');
    for (const id of elements) yield typeof id === 'string' ? id : notAnElement(id);
  }
}

/** The instance that a view shows, with only these elements. Leaving out the others can only lower its optimum. */
function numbered(
  view: CoverView,
  elements: Iterable<string>,
): { instance: Instance; elementNumbers: Map<string, number>; setNumbers: Map<unknown, number> } {
  const setNumbers = new Map<string, number>();
  const numberOf = (id: string): number =>
    setNumbers.get(id) ?? setNumbers.set(id, setNumbers.size).size - 1;
  const rules = view.rules();
  const [pinned, banned] = [rules.pinned.map(numberOf), rules.banned.map(numberOf)];
  const [offsets, members] = [[0], [] as number[]];
  const elementNumbers = new Map<string, number>();
  for (const element of elements) {
    if (elementNumbers.has(element)) continue;
    elementNumbers.set(element, elementNumbers.size);
    for (const set of setsOf(view, element)) members.push(numberOf(set));
    offsets.push(members.length);
  }
  const instance = {
    setCount: setNumbers.size,
    offsets: Int32Array.from(offsets),
    members: Int32Array.from(members),
    costs: Float64Array.from(setNumbers.keys(), (id) => view.costOf(id)),
    pinned,
    banned,
  };
  return { instance, elementNumbers, setNumbers };
}

function setsOf(view: CoverView, element: string): Set<string> {
  try {
    if (view.has(element)) return new Set(view.setsOf(element));
  } catch (error) {
    // A view refuses text that could not be an id.
    if (!hasCode(error, 'INVALID_UPDATE')) throw error;
  }
  return notAnElement(element);
}

function notAnElement(id: unknown): never {
  refuse(`${describe(id)} is not an element here`);
}
