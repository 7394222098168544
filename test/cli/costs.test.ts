import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';
import { jsonl, session } from './session.js';

/** `e2e` alone covers all but the logo, and is dear. */
const FILES = {
  'tests.csv':
    'element,set\nlogin,auth\nlogin,e2e\ncart,shop\ncart,e2e\npay,shop\npay,e2e\nlogo,ui\n',
  'times.csv': 'test,seconds\nauth,0.1\nshop,2.2\ne2e,40\nui,5\n',
  'other.csv': 'auth,0.1\n./shop,2.2\n',
  'bad.csv': 'auth,1\nshop,-2\n',
};

describe('transcripts', () => {
  test('costs, pins and bans in a store', async () => {
    const text = await session(FILES).transcript(
      'sync s.db tests.csv --seed demo',
      'cost s.db --costs times.csv',
      'cost s.db --costs times.csv',
      'status s.db',
      'choose s.db --budget 3',
      'choose s.db --share 50% --json',
      'pin s.db e2e',
      'choose s.db --budget 3',
      'release s.db e2e',
      'ban s.db ui ./auth',
      'status s.db',
      'cover s.db',
      'cover s.db --uncovered',
      'choose s.db --share 1',
      'insert s.db icon ui',
      'cost s.db e2e default',
      'optimize s.db',
      'prove s.db --at 8',
      'log s.db --commits --from 4',
    );
    await expect(text).toMatchFileSnapshot('transcripts/costs.txt');
  });

  test('solve', async () => {
    const text = await session(FILES).transcript(
      'solve tests.csv',
      'solve tests.csv --costs times.csv --json',
      'solve tests.csv --costs other.csv --pin auth --ban ui --ban e2e',
      'solve tests.csv --costs times.csv --budget 3',
      'solve tests.csv --costs times.csv --share 0.75',
    );
    await expect(text).toMatchFileSnapshot('transcripts/solve.txt');
  });

  test('mistakes with costs and searches change nothing', async () => {
    const { run, json, transcript } = session(FILES);
    await run('sync s.db tests.csv');
    const text = await transcript(
      'cost s.db auth -1',
      'cost s.db auth 1,5',
      'cost s.db auth',
      'cost s.db auth 2 --costs times.csv',
      'cost s.db --costs bad.csv',
      'sync s.db tests.csv --costs bad.csv',
      'sync s.db tests.csv --tolerance 5',
      'sync s.db tests.csv --time 5',
      'pin missing.db auth',
      'choose s.db',
      'choose s.db --share 95',
      'prove s.db -o s.db',
      'solve tests.csv --pin ui --ban ui',
      'import m.db tests.csv --cover matching --costs times.csv',
      'import m.db tests.csv --cover matching --optimize',
      'cover m.db',
    );
    await expect(text).toMatchFileSnapshot('transcripts/cost-mistakes.txt');
    expect(await json('status s.db')).toMatchObject({ seq: 4 });
  });
});

test.each(['sync', 'import'])(
  '%s logs elements and costs in one commit, and can be retried with its key',
  async (command) => {
    const { run, json } = session(FILES);
    const line = `${command} s.db tests.csv --costs times.csv --idempotency-key k`;
    const first = await json(line);
    expect(await json(line)).toEqual(first);
    expect(await json('log s.db --commits')).toMatchObject({ seq: 8, inserted: 4, costs: 4 });
    expect(await json('status s.db')).toMatchObject({ cost: 7.3, bound: 7.3 });
    expect(await run(line.replace('times', 'other'))).toMatchObject({ code: 2 });
  },
);

test.each(['sync', 'import', 'import --commit-every 2'])(
  '%s takes the costs and rules of an export only with --weighted',
  async (command) => {
    const { run, json, write } = session(FILES);
    await run('sync s.db tests.csv --costs times.csv');
    await run('pin s.db e2e');
    await run('ban s.db ui');
    write('all.jsonl', (await run('export s.db')).stdout);
    await run(`${command} plain.db all.jsonl`);
    await run(`${command} full.db all.jsonl --weighted`);
    expect(await json('cover plain.db')).toMatchObject({ seq: 4, cost: 2, uncovered: 0 });
    expect(await json('cover full.db')).toMatchObject({ cover: ['e2e'], cost: 40, uncovered: 1 });
  },
);

test('sync says when the tolerance kept a cover that is not the cheapest', async () => {
  const { run } = session({
    'a.csv': 'element,set\na,A\na,B\n',
    'then.json': '{"A":100,"B":200}',
    'now.json': '{"A":100,"B":99}',
  });
  await run('sync s.db a.csv --costs then.json');
  const kept = await run('sync s.db a.csv --costs now.json --optimize');
  expect(kept).toMatchObject({ stdout: '', stderr: expect.stringContaining('within --tolerance') });
  expect((await run('sync s.db a.csv --tolerance 0.5%')).stdout).toBe('+ B\n- A\n');
});

test('import --optimize ends its one commit on a cheaper cover', async () => {
  const random = seeded('edges');
  const edges = range(300).map((n) =>
    insert(
      `e${n}`,
      range(3).map(() => `v${random.below(80)}`),
    ),
  );
  const { json } = session({ 'u.jsonl': jsonl(edges) });
  const plain = await json('import plain.db u.jsonl --seed x');
  const best = await json('import best.db u.jsonl --seed x --optimize --steps 2000');
  expect(best.cost).toBeLessThan(plain.cost);
  expect(best.bound).toBeLessThanOrEqual(best.cost);
  expect(await json('log best.db --commits')).toMatchObject({ from: 0, seq: 300 });
});

test('prove -o writes the proof that --json prints', async () => {
  const { run, json, path } = session(FILES);
  await run('sync s.db tests.csv --costs times.csv');
  const proof = await json('prove s.db -o proof.json');
  expect(proof).toMatchObject({ seq: 8, cost: 7.3, bound: 7.3, optimal: true });
  expect(JSON.parse(readFileSync(path('proof.json'), 'utf8'))).toEqual(proof);
});

test('solve says how much of its cost is made up', async () => {
  const { run } = session({
    'a.csv': 'element,set\nx,timed\ny,untimed\nx,unused\n',
    'times.csv': 'timed,0.25\n',
  });
  const { stderr } = await run('solve a.csv --costs times.csv');
  expect(stderr).toContain('so 2 of the 2.25 that all sets cost is made up');
  expect(stderr).toContain('Of the cost 1.25, 1 is made up: no cost is given for "untimed".');
});
