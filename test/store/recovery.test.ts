import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { scratch } from '../support/scratch.js';
import { releasedArchiveTest } from './faults.js';
import {
  history,
  inserts,
  newPath,
  open,
  snapshotSeqs,
  sql,
  startChild,
  verifyFile,
} from './helpers.js';

const page = (name: string) =>
  readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');
const manual = page('history') + page('reliability');

/** Runs the commands under a heading of the manual, as they are written. */
async function follow(heading: string, path: (name?: string) => string) {
  const [, script] = new RegExp(`^#+ ${heading}\n[^#]*?\`\`\`sh\n(.*?)\n\`\`\``, 'ms').exec(
    manual,
  )!;
  if (!script.startsWith('coverlog '))
    return promisify(execFile)('sh', ['-ec', script], { cwd: path() });
  for (const line of script.split('\n')) {
    const [command, output] = line.split(' > ');
    const { code, stdout, stderr } = await callCli(command.split(' ').slice(1), path());
    expect(code, `${line}\n${stderr}`).toBe(0);
    if (output !== undefined) writeFileSync(path(output), stdout);
  }
}

/** A store that was backed up at seq 1200, then damaged, and whose writer died at seq 1202. */
async function afterDamageAndCrash(damage: string) {
  const path = scratch();
  const { store } = await open(path('covers.db'));
  await store.apply(inserts(1200));
  await follow('Backing up', path);
  await store.snapshot();
  await store.insert('late', ['x']);
  await store.close();
  await startChild('edit-and-die', [path('covers.db'), damage]).done;
  expect(existsSync(path('covers.db-wal'))).toBe(true);
  await expect(verifyFile(path('covers.db'))).rejects.toThrow(/damaged|checksum/);
  await follow('First, set the store aside', path);
  return path;
}

describe.skipIf(process.platform === 'win32')(
  "the manual's steps, after a crash that left a WAL",
  () => {
    const BAD_ROW = `update commits set note = 'edited' where seq = 1201`;

    test('restore a backup', async () => {
      const path = await afterDamageAndCrash(BAD_ROW);
      await follow('Restore a backup', path);
      expect(await verifyFile(path('covers.db'))).toEqual(await verifyFile(path('monday.db')));
    });

    test('make a clean copy that has the commits of the WAL', async () => {
      const path = await afterDamageAndCrash(`update snapshots set checksum = 'edited'`);
      await follow('Make a clean copy', path);
      expect((await (await history(path('covers.db'))).at(1202)).has('last')).toBe(true);
    });

    test('start again from the last good point', async () => {
      const path = await afterDamageAndCrash(BAD_ROW);
      await follow('Start again', path);
      const { store } = await open(path('covers.db'), { seed: undefined });
      expect(store.elements()).toEqual(
        inserts(1200)
          .map(({ element }) => element)
          .toSorted(),
      );
    });
  },
);

test("the manual's way to remove snapshots spares an archived store's start", async () => {
  const { store, path } = await open();
  await store.insert('early', ['x']);
  await store.archive(`${path}.archive`, { before: 1 });
  await store.insert('late', ['y']);
  await store.snapshot();
  await store.close();
  for (const statement of manual.match(/^delete from .*/gm)!) sql(path, statement);
  expect(snapshotSeqs(path)).toEqual([1]);
  expect(await verifyFile(path)).toMatchObject({ seq: 2 });
});

test("the examples of the history's and the format's pages run", async () => {
  const path = scratch();
  for (const heading of ['History', 'Archiving', 'Backing up']) await follow(heading, path);
  expect((await verifyFile(path('monday.db'))).archives).toMatchObject([{ to: 1, checked: true }]);
  const [query] = /^select .*/m.exec(page('storage-format'))!;
  expect(sql(path('covers.db'), query)).toMatchObject([{ seq: 2, op: 'ban', sets: '["paris"]' }]);
});

releasedArchiveTest(async () => newPath());
