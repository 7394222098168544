import assert from 'node:assert/strict';
import {
  type CoverChange,
  CoverError,
  type CoverErrorCode,
  type CoverOptions,
  type CoverView,
  DynamicCover,
  type EngineReport,
  type Id,
  planOffline,
  type Stats,
  type Update,
} from 'coverlog/engine';
import { has, hasNumbers, refused } from './check.js';

const options: CoverOptions = { seed: 'one', algorithm: 'cubic', cover: 'matching', offline: true };
const engine = new DynamicCover(options);
const sets: readonly Id[] = ['y', 7];
const change: CoverChange = engine.insert('a', sets, { deleteAt: 3 });
has(change, { added: ['7', 'y'], removed: [] });
has(engine.insert('b', ['y']), { added: [], removed: [] });
has(engine.delete('a'), { added: [], removed: ['7'] });

const view: CoverView = engine;
assert.deepEqual([view.cover(), view.matching(), view.elements()], [['y'], ['b'], ['b']]);
assert.deepEqual(
  [view.setsOf('b'), view.coveredBy('b'), view.has('a'), view.inCover('y')],
  [['y'], ['y'], false, true],
);
const stats: Stats = view.stats();
has(stats, {
  seq: 3,
  elements: 1,
  sets: 1,
  maxFrequency: 1,
  coverSize: 1,
  lowerBound: 1,
  matchedSets: 1,
});
const report: EngineReport | undefined = view.inspect();
assert.ok(report);
hasNumbers(report, 'matchingSteps');

const code: CoverErrorCode = 'UNKNOWN_ELEMENT';
assert.ok((await refused(code, () => new DynamicCover().delete('a'))) instanceof CoverError);
has(new CoverError('BUSY', 'mine', { cause: 1 }), { code: 'BUSY', message: 'mine', cause: 1 });

const updates: Update[] = [
  { op: 'insert', element: 'a', sets: ['x'] },
  { op: 'delete', element: 'a' },
];
const [planned] = planOffline(updates, { afterSeq: 10 });
assert.ok(planned.op === 'insert');
assert.deepEqual([planned.deleteAt, planned.sets.length, planned.sets[0]], [12, 1, 'x']);
