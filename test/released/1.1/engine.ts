import assert from 'node:assert/strict';
import {
  type Costs,
  DynamicCover,
  type Ids,
  planOffline,
  type Rules,
  type UpdateInput,
} from 'coverlog/engine';
import { Simulator } from 'coverlog/network';
import { has } from '../1.0/check.js';

const engine = new DynamicCover({ seed: 'one' });
const sets: Ids = new Set(['x']);
has(engine.put('a', sets), { added: ['x'], removed: [] });
has(engine.put('a', ['y']), { added: ['y'], removed: ['x'] });
const costs: Costs = new Map([['y', 2.5]]);
has(engine.setCosts(costs), { added: [], removed: [] });
has(engine.pin(7), { added: ['7'] });
has(engine.ban('y'), { removed: ['y'] });
const rules: Rules = engine.rules();
has(rules, { pinned: ['7'], banned: ['y'] });
assert.deepEqual([engine.uncovered(), engine.elementsOf('y')], [['a'], ['a']]);
has(engine.release('y'), { added: ['y'] });
has(engine.release(7), { removed: ['7'] });
assert.deepEqual([engine.sets(), engine.costOf('y'), engine.costs()], [['y'], 2.5, costs]);
has(engine.stats(), { cost: 2.5, uncovered: 0 });

const updates: UpdateInput[] = [
  { op: 'insert', element: 'a', sets },
  { op: 'delete', element: 'a' },
];
const [planned] = planOffline(updates);
assert.ok(planned.op === 'insert');
assert.equal(planned.deleteAt, 2);

const network = new Simulator({ maxFrequency: 1 });
network.insert('a', sets);
assert.deepEqual(network.cover(), ['x']);
