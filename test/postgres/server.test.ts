import { describe, test } from 'vitest';
import { faultTests, releasedArchiveTest } from '../store/faults.js';
import { oldStoreTests } from '../store/old-stores.js';
import { IS_LONG } from '../support/long.js';
import { sqlAt } from '../support/postgres.js';
import { seedsToRun, simulate } from '../support/simulator.js';
import { archiveTests } from './archives.js';
import { databaseTests } from './database.js';
import { describePostgres, newName } from './fixture.js';
import { grantTests } from './grants.js';
import { lostConnectionTests } from './lost-connection.js';
import { processTests } from './processes.js';
import { remedyTests } from './remedies.js';
import { standbyTests } from './standby.js';

// One file, so that they share a cluster: starting one takes longer than most of them do.
describePostgres('PostgreSQL', (cluster) => {
  describe('a standby', () => standbyTests(cluster));
  describe('a lost connection', () => lostConnectionTests(cluster));
  describe('several processes', () => processTests(cluster));
  describe('a database', () => databaseTests(cluster));
  describe('setting up', () => remedyTests(cluster));

  describe('archives', () => archiveTests(cluster));
  describe('grants', () => grantTests(cluster));

  describe('faults', () => {
    const newPlace = async () => cluster().url(await cluster().newDatabase());
    faultTests(newPlace, (url, statement) =>
      sqlAt(url, `set search_path = coverlog; ${statement}`),
    );
    releasedArchiveTest(newPlace);
  });

  describe('an old store', () =>
    oldStoreTests(
      async () => {
        const location = cluster().url(await cluster().newDatabase());
        const tables = ['stores', 'commits', 'snapshots', 'tags', 'coverlog_migrations'];
        const rowsOf = (table) => sqlAt(location, `select xmin::text from coverlog.${table}`);
        return { location, fingerprint: () => Promise.all(tables.map(rowsOf)) };
      },
      IS_LONG
        ? [{}, { algorithm: 'cubic', offline: true }, { cover: 'matching' }]
        : [{ offline: true }],
    ));

  test.each(seedsToRun(1, 6))(
    'the simulator passes with seed %s',
    async (seed) => {
      await simulate({
        seed,
        steps: IS_LONG ? 400 : 30,
        location: cluster().url(await cluster().newDatabase()),
        startsOld: Number(seed) % 2 === 0,
        name: newName(),
      });
    },
    300_000,
  );
});
