// When its input ends, opens a store and writes, reopening now and then. Prints the store's seed,
// then each acknowledged element with its seq.
import { text } from 'node:stream/consumers';
import { openStore } from '../../../dist/src/index.js';

const [path, name, count] = process.argv.slice(2);
const options = { snapshotEvery: 25, busyTimeoutMs: 50_000 };
await (await openStore(':memory:')).close();
console.log('ready');
await text(process.stdin);

let store = await openStore(path, options);
console.log(store.options.seed);
for (let n = 0; n < Number(count); n++) {
  const { seq } = await store.insert(`${name}.${n}`, [n % 5, `${name}`]);
  console.log(`${name}.${n} ${seq}`);
  if (n % 10 !== 9) continue;
  await store.close();
  store = await openStore(path, options);
}
await store.close();
