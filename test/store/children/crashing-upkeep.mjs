// Writes once to a store, which upgrades it, and then archives it. It kills itself after so many
// SQL statements that change something.
import Database from 'better-sqlite3';
import { openStore } from '../../../dist/src/index.js';

const [path, archive, count] = process.argv.slice(2);
const statements = Object.getPrototypeOf(new Database().prepare('select 1'));
const { run } = statements;
let left = Number(count);
statements.run = function (...parameters) {
  const result = run.apply(this, parameters);
  if (--left === 0) process.kill(process.pid, 'SIGKILL');
  return result;
};

const store = await openStore(path, { durability: 'normal' });
await store.insert('new', ['new'], { idempotencyKey: 'new' });
if ((await store.archives()).length === 0) await store.archive(archive, { before: 'optimized' });
await store.close();
console.log(Number(count) - left);
