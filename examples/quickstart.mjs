// Each network flow is an element, and its sets are the routers on its path. The cover is a few
// routers whose monitors see every flow.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openStore } from 'coverlog';
import { readUpdates } from 'coverlog/formats';

const folder = mkdtempSync(join(tmpdir(), 'coverlog-'));
const file = join(folder, 'day.db');

function show(when, view) {
  const { elements, coverSize, lowerBound } = view.stats();
  console.log(
    `${when}: ${coverSize} routers see all ${elements} flows; at least ${lowerBound} are needed`,
  );
  console.log(`  ${view.cover().join(' ')}`);
}

let store = await openStore(file, { seed: 'demo' });
await store.apply(readUpdates(fileURLToPath(new URL('monitors.jsonl', import.meta.url))));
show(`After importing ${store.stats().seq} updates`, store);
await store.close();

store = await openStore(file);
show('After reopening', store);
show('Back at update 450', await store.at(450));
await store.close();
rmSync(folder, { recursive: true });
