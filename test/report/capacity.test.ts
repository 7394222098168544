import { gunzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { readOutline } from '../../src/report/axis.js';
import { CAPACITY, fit } from '../../src/report/capacity.js';
import { collect } from '../../src/report/collect.js';
import { type Covers, OUT, UNKNOWN } from '../../src/report/data.js';
import { coverSection } from '../../src/report/sections/explorer.js';
import { scan } from '../../src/report/scan.js';
import { nameOfFile } from '../../src/report/store-name.js';
import { bySet, churning, expectedRows, storeOf } from './stores.js';

const store = await storeOf(':memory:', churning(800, 60));
await store.optimize({ steps: 2000 });
afterAll(() => store.close());
const head = store.stats().seq;
const tagged = new Set([111, 333]);
const outline = await readOutline(store, { start: 0, from: 50, to: head }, 'event');
const { frames } = await scan(store, outline, tagged);
const report = await collect(store, { store: nameOfFile('covers.db'), verify: false, by: 'event' });

function fitted(limits: Partial<typeof CAPACITY>) {
  const { listedSets, ...held } = fit(frames, head, tagged, { ...CAPACITY, ...limits });
  const json = gunzipSync(Buffer.from(held.packedCovers, 'base64')).toString();
  const { ids, deltas }: Covers = JSON.parse(json);
  const rows = new Map<string, [string, number, number, number]>();
  const tables = deltas.map(({ gaps, elements, alone, enteredAt }) => {
    let index = 0;
    gaps.forEach((gap, at) => {
      const set = ids[(index += gap)];
      const [, ...last] = rows.get(set) ?? [set, 0, 0, 0];
      rows.set(set, [set, last[0] + elements[at], last[1] + alone[at], last[2] + enteredAt[at]]);
    });
    return bySet([...rows.values()].filter((row) => row[3] !== OUT));
  });
  const section = coverSection({
    ...report,
    listedSets,
    points: held.points,
    data: { ...report.data, ...held },
  }).text;
  const seqs = held.points.map(({ seq }) => seq);
  return {
    ...held,
    listedSets,
    ids,
    seqs,
    section,
    tableAt: (seq: number) => tables[seqs.indexOf(seq)],
  };
}

test('with room, every seq is held exactly', async () => {
  const { seqs, points, tableAt, section } = fitted({});
  expect(seqs).toHaveLength(head - 50 + 1);
  expect(section).not.toContain('To keep this file small');
  for (const seq of [50, 51, 222, 577, head - 1, head]) {
    expect(tableAt(seq)).toEqual(await expectedRows(store, seq));
    const { coverSize, lowerBound, elements } = (await store.at(seq)).stats();
    expect(points[seq - 50]).toMatchObject({ seq, coverSize, lowerBound, elements });
  }
});

test('points are thinned evenly first, and the ends and tags stay', async () => {
  const { seqs, tableAt, packedCovers, countsFollow } = fitted({ bytes: 4500 });
  expect(packedCovers.length).toBeLessThanOrEqual(4500);
  expect(countsFollow).toBe(true);
  expect(seqs).toEqual(expect.arrayContaining([50, 111, 333, head]));
  expect(seqs.length).toBeLessThan(100);
  const gaps = seqs.slice(1).map((seq, at) => seq - seqs[at]);
  expect(Math.max(...gaps)).toBeLessThan((1.5 * head) / (seqs.length - 4));
  for (const seq of [333, seqs.at(-2)!])
    expect(tableAt(seq)).toEqual(await expectedRows(store, seq));
});

test('then counts are held for one point, and the page says which', async () => {
  const { tableAt, countsFollow, section } = fitted({ entries: 200 });
  expect(countsFollow).toBe(false);
  expect(section).toContain(`counts are those at seq ${head}`);
  const atHead = await expectedRows(store, head);
  const expected = (await expectedRows(store, 333)).map(([set, , , enteredAt]) => {
    const [, elements, alone] = atHead.find(([id]) => id === set) ?? [set, UNKNOWN, UNKNOWN];
    return [set, elements, alone, enteredAt];
  });
  expect(tableAt(333)).toEqual(expected);
});

test.each([
  { sets: 10 },
  { idCharacters: 30 },
  { bytes: fitted({ sets: 10 }).packedCovers.length },
])('last, within %o only the largest sets are listed, and the page says so', async (limits) => {
  const { seqs, ids, tableAt, listedSets, section } = fitted(limits);
  expect(seqs).toEqual([50, head]);
  expect(listedSets).toBe(ids.length);
  expect(section).toContain(`only ${ids.length} sets can be listed`);
  const all = await expectedRows(store, head);
  expect(tableAt(head)).toEqual(all.filter(([set]) => ids.includes(set)));
  const leftOut = all.filter(([set]) => !ids.includes(set)).map((row) => row[1]);
  expect(Math.min(...tableAt(head).map((row) => row[1]))).toBeGreaterThanOrEqual(
    Math.max(...leftOut),
  );
});
