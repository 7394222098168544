// Prints the cover of a store in a folder that this process cannot write to.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { openStore } from '../../../dist/src/index.js';

const [path] = process.argv.slice(2);
// Root ignores permissions. The driver is loaded first, since another user may not reach it.
await (await openStore(':memory:')).close();
if (process.getuid() === 0) process.setuid(65534);
assert.throws(() => writeFileSync(`${path}-probe`, ''), { code: 'EACCES' });

await assert.rejects(openStore(path), { code: 'STORAGE' });
const store = await openStore(path, { readOnly: true });
await store.verify();
console.log(store.cover().join());
await store.close();
