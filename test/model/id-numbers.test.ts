import { expect, test } from 'vitest';
import { IdNumbers } from '../../src/model/id-numbers.js';
import { InstanceBuilder } from '../../src/search/model/builder.js';
import { seeded } from '../support/random.js';
import { range } from '../support/workloads.js';

test('ids are numbered in order of arrival, and come back exactly', () => {
  const ids = range(3000).map((n) => `${['', '\ufeff', 'é', '😀', '\0'][n % 5]}${n}`);
  const numbers = new IdNumbers();
  expect([...ids, ...ids].map((id) => numbers.numberOf(id))).toEqual([
    ...ids.keys(),
    ...ids.keys(),
  ]);
  expect([numbers.all(), numbers.find('absent')]).toEqual([ids, -1]);
});

test('an instance is built of the live elements, in the order of their latest inserts', () => {
  const random = seeded('builder');
  const [builder, model] = [new InstanceBuilder(), new Map<string, string[]>()];
  // Enough deletes for the builder to sweep them on the way.
  for (const _ of range(220_000)) {
    const [id, set] = [`e${random.below(50)}`, `s${random.below(500)}`];
    if (builder.has(id)) builder.delete(id);
    else builder.set(id, [set, 'all', set]);
    if (!model.delete(id)) model.set(id, [set, 'all']);
  }
  const { instance, setIds, elementId } = builder.build();
  const built = range(builder.size).map((element) => [
    elementId(element),
    [...instance.members.subarray(instance.offsets[element], instance.offsets[element + 1])].map(
      (set) => setIds[set],
    ),
  ]);
  expect(built).toEqual([...model]);
  expect(new Set(setIds)).toEqual(new Set([...model.values()].flat()));
});
