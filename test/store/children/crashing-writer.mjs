// Writes until it is killed, and prints each acknowledged seq. Batch n has the events 10n + 1 to
// 10n + 10. Given a pattern and a count, it kills itself after that many matching SQL statements.
import { writeSync } from 'node:fs';
import Database from 'better-sqlite3';
import { openStore } from '../../../dist/src/index.js';

const [path, pattern, count] = process.argv.slice(2);
// Loads the driver, so that a kill soon after "ready" lands in the opening of the file.
await (await openStore(':memory:')).close();

if (pattern !== undefined) {
  const statements = Object.getPrototypeOf(new Database().prepare('select 1'));
  const { run } = statements;
  let left = Number(count);
  statements.run = function (...parameters) {
    const result = run.apply(this, parameters);
    if (new RegExp(pattern).test(this.source) && --left === 0) process.kill(process.pid, 'SIGKILL');
    return result;
  };
}

function batch(n) {
  return Array.from({ length: 10 }, (_, at) =>
    at >= 6 && n > 0
      ? { op: 'delete', element: `${n - 1}.${at - 6}` }
      : { op: 'insert', element: `${n}.${at}`, sets: [(n + at) % 17, (n * at) % 29] },
  );
}

async function* stream(updates) {
  yield* updates;
}

writeSync(1, 'ready\n');
const store = await openStore(path, { seed: 'test', snapshotEvery: 40 });
for (let n = store.stats().seq / 10; ; n++) {
  const { seq } = await store.apply(n % 3 ? batch(n) : stream(batch(n)), { note: `${n}` });
  writeSync(1, `${seq}\n`);
}
