import { afterAll, beforeAll, describe, onTestFinished, test } from 'vitest';
import { openStore, type StoreOptions } from '../../src/index.js';
import { Cluster, hasPostgres } from '../support/postgres.js';

export const AWKWARD_IDS = [
  '\0',
  'a\0b',
  '\\u0000',
  '\\\0',
  `it's "quoted"`,
  '$1; --',
  'line\nbreak\u2028',
  '😀\uffff',
  '1.0',
  ' ',
];

/** Tests with a cluster of their own. Without PostgreSQL they are skipped, unless it is required. */
export function describePostgres(title: string, define: (cluster: () => Cluster) => void) {
  if (hasPostgres) {
    return describe(title, () => {
      let cluster: Cluster;
      beforeAll(async () => void (cluster = await Cluster.start()));
      afterAll(() => cluster?.remove());
      define(() => cluster);
    });
  }
  return test(title, ({ skip }) => {
    if (process.env.COVERLOG_REQUIRE_POSTGRES === '1') {
      throw new Error('COVERLOG_REQUIRE_POSTGRES is set, and PostgreSQL is not installed.');
    }
    process.stderr.write(`Skipped "${title}": PostgreSQL is not installed.\n`);
    skip();
  });
}

let names = 0;
export const newName = () => `store${++names}`;

/** A store that is closed when the test ends. */
export async function open(location: string, options: StoreOptions = {}) {
  const store = await openStore(location, options);
  onTestFinished(() => store.close());
  return store;
}

export async function eventsOf(history) {
  const events: any[] = [];
  for await (const event of history.changes()) events.push(event);
  return events;
}

export const elementsLogged = async (history) =>
  (await eventsOf(history)).map(({ element }) => element);
