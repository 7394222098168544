import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { openHistory, openStore } from '../../src/index.js';
import { ruledHistory, write } from '../support/cover-workloads.js';
import { hasReleases, importRelease } from '../support/releases.js';
import { answerOf, collect, newPath } from './helpers.js';

const BUNDLE = new URL('../../build/releases/1.1.mjs', import.meta.url).href;

const fullAnswerOf = (view) => ({
  ...answerOf(view),
  rules: view.rules(),
  uncovered: view.uncovered(),
  costs: ['unused', ...view.sets()].map((set) => view.costOf(set)),
});

/** A closed store with costs, rules and an archive, and all that the second release answered. */
async function writeStore(location: string, archive: string) {
  const options = { seed: 'old', durability: 'normal', snapshotEvery: 45 };
  const store = await (await importRelease('1.1')).openStore(location, options);
  for (const update of ruledHistory('old', { length: 80, live: 30, sets: 14, f: 3 })) {
    if (update.op === 'insert' || update.op === 'delete') await store.apply([update]);
    else await write(store, update);
  }
  await store.setCosts({ unused: 2.5, s1: 0.1 });
  await store.pin('empty');
  await store.ban('gone');
  await store.insert('stranded', ['gone']);
  const answers: any[] = [];
  for (let seq = 0; seq <= store.stats().seq; seq++)
    answers.push(fullAnswerOf(await store.at(seq)));
  const { to: cut } = await store.archive(archive, { before: 40 });
  const [events, { headHash }] = [
    await collect(store.changes({ from: cut })),
    await store.summary(),
  ];
  await store.close();
  return { answers, cut, events, headHash };
}

/** A process of the second release that holds the store open. `call` gives a result or an error's code. */
async function oldProcess(location: string) {
  const child = fork(new URL('old-stores-process.mjs', import.meta.url), [BUNDLE, location]);
  onTestFinished(() => void child.kill());
  await once(child, 'message');
  return async (...call: unknown[]) => {
    child.send(call);
    return (await once(child, 'message'))[0];
  };
}

export function engine2Tests(newPlace: () => Promise<{ location: string }>) {
  test.skipIf(!hasReleases())(
    'a store of the second release keeps its cover, costs, rules, archive and past in the upgrade',
    async () => {
      const [{ location }, archive, warnings] = [await newPlace(), newPath(), [] as string[]];
      const { answers, cut, events, headHash } = await writeStore(location, archive);
      const head = answers.length - 1;
      const store = await openStore(location, { onWarning: (text) => warnings.push(text) });
      onTestFinished(() => store.close());
      expect(await store.insert('new', ['new'])).toMatchObject({ seq: head + 2 });

      const stats = { ...answers[head].stats, seq: head + 1 };
      expect(fullAnswerOf(await store.at(head + 1))).toEqual({ ...answers[head], stats });
      expect(store.uncovered()).toContain('stranded');
      const archived = await openHistory(archive);
      onTestFinished(() => archived.close());
      for (const [seq, answer] of answers.entries()) {
        expect(fullAnswerOf(await (seq < cut ? archived : store).at(seq))).toEqual(answer);
      }
      expect(await collect(store.changes({ from: cut, to: head }))).toMatchObject(events);
      expect(await store.verify({ expectedHash: headHash })).toMatchObject({
        expectedHashSeq: head,
        archives: [{ checked: true }],
      });
      expect(warnings).toEqual([]);
    },
  );

  test.skipIf(!hasReleases())(
    'a process of the second release that meets this engine refuses to write, and sees no damage',
    async () => {
      const { location } = await newPlace();
      const running = await oldProcess(location);
      expect(await running('insert', 'a', ['x'])).toMatchObject({ result: { seq: 1 } });
      const store = await openStore(location);
      onTestFinished(() => store.close());
      await store.insert('b', ['y']);

      for (const call of [running, await oldProcess(location)]) {
        for (const refused of [['insert', 'c', ['z']], ['ban', 'x'], ['snapshot']]) {
          expect(await call(...refused)).toEqual({ code: 'NEWER_FORMAT', warnings: [] });
        }
        await call('refresh');
        expect(await call('cover')).toEqual({ result: ['x', 'y'], warnings: [] });
        expect(await call('verify')).toMatchObject({ result: { seq: 3 }, warnings: [] });
      }
      expect(await store.verify()).toMatchObject({ seq: 3 });
    },
  );
}
