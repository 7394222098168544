import { expect, test } from 'vitest';
import { IS_LONG } from '../support/long.js';
import { range } from '../support/workloads.js';
import { history, newPath, open, startChild, verifyFile } from './helpers.js';

const WRITES = 25;

test.each(range(IS_LONG ? 3 : 1))(
  '8 processes create and write one file at once, run %i',
  async () => {
    const path = newPath();
    const writers = range(8).map((name) => startChild('rival-writer', [path, name, WRITES]));
    await Promise.all(writers.map(({ ready }) => ready));
    for (const { child } of writers) child.stdin.end();
    const finished = Promise.all(writers.map(({ done }) => done));

    let follower;
    while (follower === undefined) {
      await new Promise((resolve) => setTimeout(resolve, 5));
      follower = await history(path).catch((error) => {
        if (error.code !== 'NOT_FOUND') throw error;
      });
    }
    const stop = new AbortController();
    void finished.then((results) => results.some(({ code }) => code !== 0) && stop.abort());
    const followed: string[] = [];
    for await (const { element, seq } of follower.changes({ follow: true, signal: stop.signal })) {
      expect(followed.push(`${element} ${seq}`)).toBe(seq);
      if (seq === 8 * WRITES) break;
    }

    const results = await finished;
    expect(results).toMatchObject(Array(8).fill({ code: 0, stderr: '' }));
    expect(results.map(({ lines }) => lines[1])).toEqual(Array(8).fill(follower.options.seed));
    expect(results.flatMap(({ lines }) => lines.slice(2)).toSorted()).toEqual(followed.toSorted());
    expect(await verifyFile(path)).toMatchObject({ seq: 8 * WRITES });
  },
);

test('simultaneous first opens in one process agree on a seed', async () => {
  const path = newPath();
  const opened = await Promise.all(range(4).map(() => open(path, { seed: undefined })));
  expect(new Set(opened.map(({ store }) => store.options.seed)).size).toBe(1);
});

test('of two writers that expect the same seq, one wins', async () => {
  const { store: one, path } = await open();
  const { store: other } = await open(path);
  const outcomes = await Promise.allSettled(
    [one, other].map((store, n) => store.insert(n, ['x'], { expectedSeq: 0 })),
  );
  expect(outcomes.filter(({ status }) => status === 'rejected')).toMatchObject([
    { reason: { code: 'SEQ_CONFLICT', seq: 1 } },
  ]);
});
