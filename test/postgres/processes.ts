import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { IS_LONG } from '../support/long.js';
import { examplesOf } from '../support/manual.js';
import { type Cluster, sqlAt } from '../support/postgres.js';
import { scratch } from '../support/scratch.js';
import { insert, randomHistory, range } from '../support/workloads.js';
import { runCrowd, startWorker, until } from './crowd.js';
import { AWKWARD_IDS, elementsLogged, eventsOf, newName, open } from './fixture.js';

export function processTests(cluster: () => Cluster) {
  test.each(IS_LONG ? (['immediate', 'fast'] as const) : (['immediate'] as const))(
    '4 writers and 2 followers agree, with the server restarted midway (%s)',
    (mode) =>
      runCrowd(cluster().url(), IS_LONG ? 250 : 20, async () => {
        await cluster().halt(mode);
        await cluster().resume();
      }),
  );

  test('a writer that is killed holding the lock frees it, and leaves nothing', async () => {
    const name = newName();
    const store = await open(cluster().url(), { name });
    const { child, reports } = startWorker('hang', cluster().url(), name);
    child.stdin.end('go');
    await until(() => reports.some(({ locked }) => locked));
    const write = store.insert('next', ['y']);
    child.kill('SIGKILL');
    await write;
    expect(await elementsLogged(store)).toEqual(['next']);
  });

  test("the manual's commands copy a store, and its SQL queries and removes it", async () => {
    const [path, url] = [scratch(), cluster().url(await cluster().newDatabase())];
    await (await open(path('covers.db'))).insert('login', ['auth.test']);
    for (const line of examplesOf('docs/scaling.md', 'sh')[0].trim().split('\n')) {
      const words = line.split(' ').map((word) => (word.startsWith('postgres://') ? url : word));
      expect(await runCli(words.slice(1), { cwd: path() })).toMatchObject({ code: 0 });
    }
    const [query, removal] = examplesOf('docs/scaling.md', 'sql').at(-1)!.split('\n\n');
    expect(await sqlAt(url, query)).toMatchObject([{ op: 'insert', element: 'login' }]);
    await sqlAt(url, removal);
    expect(await sqlAt(url, query)).toEqual([]);
  });

  test('copy moves a store both ways, with the same hash and answers at every point', async () => {
    const [path, url, name] = [scratch(), cluster().url(), newName()];
    const original = await open(path('from.db'), { snapshotEvery: 15 });
    await original.apply(
      AWKWARD_IDS.map((id) => insert(id, [id, 's0'])),
      { idempotencyKey: 'key', note: 'note' },
    );
    await original.tag('awkward');
    for (const update of randomHistory('copy', { length: 20, live: 15 }))
      await original.apply([update]);

    const { headHash, seq } = await original.verify();
    for (const [from, to] of [
      [path('from.db'), url],
      [url, path('back.db')],
    ]) {
      const { code, stdout } = await runCli(['copy', from, to, '--name', name, '--json']);
      expect([code, JSON.parse(stdout)]).toEqual([0, { seq, headHash }]);
    }
    const answers = async (store) => ({
      verified: await store.verify(),
      events: await eventsOf(store),
      tags: await store.tags(),
      points: await Promise.all(
        range(seq + 1).map(async (point) => {
          const view = await store.at(point);
          return [view.cover(), view.matching(), view.stats()];
        }),
      ),
      next: await store.insert('next', ['s1', 's2']),
    });
    const expected = await answers(original);
    expect(await answers(await open(url, { name }))).toEqual(expected);
    expect(await answers(await open(path('back.db')))).toEqual(expected);
  });
}
