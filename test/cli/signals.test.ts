import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { seeded } from '../support/random.js';
import { insert, range } from '../support/workloads.js';

const lines = (count, setsOf) =>
  range(count)
    .map((n) => `${JSON.stringify(insert(`e${n}`, setsOf(n)))}\n`)
    .join('');
const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

describe.skipIf(process.platform === 'win32')('signals and pipes', () => {
  test('Ctrl-C during an import leaves the store as it was, and a new one unmade', async () => {
    const path = scratch();
    await runCli(['insert', path('old.db'), 'first', 's']);
    for (const name of ['old.db', 'new.db']) {
      const { child, done } = startCli(['import', path(name), '-', '--format', 'jsonl']);
      // Far more than a pipe holds, so the import is well under way once this has been taken.
      await new Promise((resolve) =>
        child.stdin.write(
          lines(60_000, () => ['s']),
          resolve,
        ),
      );
      child.kill('SIGINT');
      expect(await done).toMatchObject({
        code: 130,
        stderr: expect.stringMatching(/^Interrupted/),
      });
    }
    expect(readdirSync(path())).toEqual(['old.db']);
    expect((await runCli(['verify', path('old.db')])).stdout).toMatch(/^Verified 1 event /);
  });

  test('Ctrl-C ends solve with its best cover', async () => {
    const random = seeded('hard');
    const { child, output, done } = startCli(['solve', '-', '--time', '600', '--json']);
    child.stdin.end(lines(600, () => range(4).map(() => `s${random.below(150)}`)));
    await until(() => expect(output.stderr).toMatch(/^Read jsonl/));
    child.kill('SIGINT');
    const { code, stdout, stderr } = await done;
    expect([code, JSON.parse(stdout).elements]).toEqual([0, 600]);
    expect(stderr).toMatch(/interrupted/);
  });

  test('log --follow catches up, follows another process, and ends on Ctrl-C', async () => {
    const db = scratch()('s.db');
    await runCli(['insert', db, 'a', 's']);
    const { child, output, done } = startCli(['log', db, '--follow']);
    await until(() => expect(output.stdout).toMatch(/^1 /));
    await runCli(['insert', db, 'b', 't']);
    await until(() => expect(output.stdout).toMatch(/\n2 .* insert b \[t\] \+t\n$/));
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });

  test('a closed pipe ends quietly', async () => {
    const db = scratch()('s.db');
    await runCli(['import', db, '-'], { input: lines(20_000, (n) => [`s${n}`]) });
    const { child, done } = startCli(['log', db]);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });
});
