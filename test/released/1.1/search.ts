import assert from 'node:assert/strict';
import {
  type Certificate,
  type Choice,
  type ChooseOptions,
  openHistory,
  openStore,
  type Proof,
  type ProveOptions,
  type SearchProgress,
  type Solution,
  solve,
  type SolveOptions,
} from 'coverlog';
import { has, hasNumbers, refused } from '../1.0/check.js';

const elements: Record<string, string[]> = { a: ['x', 'z'], b: ['y', 'z'], c: ['y'] };
const costs: Record<string, number> = { x: 3, y: 4, z: 10 };

/** Many certificates are right, so this checks one as the manual says that anyone may. */
function boundOf({ scale, prices }: Certificate): number {
  const total = (ids: string[]) => ids.reduce((sum, id) => sum + prices[id], 0);
  const priced = Object.keys(prices);
  assert.ok(Object.values(prices).every(Number.isInteger));
  for (const [set, cost] of Object.entries(costs))
    assert.ok(total(priced.filter((id) => elements[id].includes(set))) <= scale * cost, set);
  return Math.ceil(total(priced) / scale);
}

const store = await openStore('search.db');
await store.sync(elements, { costs });
const onProgress = (progress: SearchProgress) => hasNumbers(progress, 'cost', 'bound');
const optimized = await store.optimize({ steps: 1000, onProgress });
has(optimized, { cost: 7, bound: 7, stopped: 'optimal' });
const at = optimized.seq;
const proof: Proof = await store.prove();
has(proof, { seq: at, cost: 7, bound: 7, optimal: true });
assert.equal(boundOf(proof.certificate), 7);

const choice: Choice = await store.choose({ budget: 4 });
has(choice, { cover: ['y'], cost: 4, covered: 2, elements: 3 });
has(choice.curve[0], { set: 'y', cost: 4, covered: 2 });
await refused('INVALID_OPTION', () => store.choose({ share: 2 }));
await store.ban('y');
await store.close();

const history = await openHistory('search.db');
const { signal } = new AbortController();
const limits: ProveOptions = { at, steps: 1000, timeMs: 60_000, signal, onProgress };
has(await history.prove(limits), { seq: at, bound: 7 });
const goal: ChooseOptions = { at, share: 1, signal };
const whole = await history.choose(goal);
has(whole, { cover: ['y', 'x'], cost: 7, covered: 3 });
has(whole.curve[1], { cost: 7, covered: 3 });
await history.close();

const solution: Solution = await solve(elements, { costs });
has(solution, { cover: ['x', 'y'], cost: 7, bound: 7, uncovered: 0, uncoveredElements: [] });
const ruled: SolveOptions = { costs, pinned: ['x'], banned: new Set(['y']) };
has(await solve(elements, ruled), { cover: ['x', 'z'], cost: 13, uncoveredElements: ['c'] });
has(await solve(elements, { costs, budget: 4 }), { cover: ['y'], covered: 2 });
has((await solve(elements, { costs, share: 0.3 })).curve![0], { set: 'x', cost: 3, covered: 1 });
