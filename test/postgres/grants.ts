import { expect, test } from 'vitest';
import { type Cluster, sqlAt } from '../support/postgres.js';
import { hasReleases, importRelease, type Release } from '../support/releases.js';
import { newName, open } from './fixture.js';

export function grantTests(cluster: () => Cluster) {
  async function writeWith(release: Release, url: string) {
    const store = await (await importRelease(release)).openStore(url);
    await store.insert(release, ['x']).finally(() => store.close());
  }

  test.skipIf(!hasReleases()).each([
    ['this release', []],
    ['coverlog 1.1', ['1.1']],
  ] as const)('on events reach cost_events, after an upgrade by %s', async (_, upgraders) => {
    const database = await cluster().newDatabase();
    const url = cluster().url(database);
    const [auditor, stranger] = [`${newName()} "odd"`, newName()];
    const [quotedAuditor, quotedStranger] = [auditor, stranger].map(
      (role) => `"${role.replaceAll('"', '""')}"`,
    );
    const mayRead = async (role: string) =>
      (
        await sqlAt(
          url,
          `select has_table_privilege($1, 'coverlog.cost_events', 'select') as may`,
          [role],
        )
      )[0].may;
    await writeWith('1.0', url);
    await sqlAt(
      url,
      `create role ${quotedAuditor}; create role ${quotedStranger};
       grant select on all tables in schema coverlog to ${quotedAuditor};
       grant select on coverlog.tags to ${quotedStranger}`,
    );
    for (const release of upgraders) await writeWith(release, url);

    await (await open(url)).insert('a', ['x']);
    expect([await mayRead(auditor), await mayRead(stranger)]).toEqual([true, false]);
    await sqlAt(url, `revoke select on coverlog.cost_events from ${quotedAuditor}`);
    await (await open(url)).insert('b', ['x']);
    expect(await mayRead(auditor)).toBe(false);
  });
}
