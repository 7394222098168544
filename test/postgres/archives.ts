import { expect, onTestFinished, test, vi } from 'vitest';
import { newPath, open } from '../store/helpers.js';
import { type Cluster, sqlAt } from '../support/postgres.js';
import { newName } from './fixture.js';

export function archiveTests(cluster: () => Cluster) {
  async function newLogin() {
    const role = newName();
    await cluster().sql(`create role ${role} superuser login password 'secret'`);
    return role;
  }

  async function archived(location: string, archive: string, name?: string) {
    const opened = await open(location);
    await opened.store.insert('a', ['x']);
    await opened.store.archive(archive, { before: 1, name });
    const isChecked = async (archives?: string[]) =>
      (await opened.store.verify({ archives })).archives[0].checked;
    return { ...opened, isChecked };
  }

  test("on the store's own server are checked with its password, until they are removed", async () => {
    const url = cluster().url(await cluster().newDatabase(), `${await newLogin()}:secret`);
    const { isChecked, warnings } = await archived(url, url, 'old');
    expect(await isChecked()).toBe(true);
    await sqlAt(url, `delete from coverlog.stores where store = 'old'`);
    expect([await isChecked(), warnings]).toEqual([false, []]);
  });

  test('of a file are checked where they were written, if that needs no password', async () => {
    const url = cluster().url(await cluster().newDatabase());
    expect(await (await archived(newPath(), url, 'old')).isChecked()).toBe(true);
  });

  test('on a server that only the store names are sent no password, and verify says so', async () => {
    vi.stubEnv('PGPASSWORD', 'secret');
    onTestFinished(() => void vi.unstubAllEnvs());
    const url = cluster().url(await cluster().newDatabase(), await newLogin());
    const { isChecked, warnings } = await archived(newPath(), url, 'old');
    expect([await isChecked(), await isChecked([url])]).toEqual([false, true]);
    expect(warnings).toEqual([expect.stringContaining('--archive')]);
  });
}
