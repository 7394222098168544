// A user's program. .ci/check-package compiles it against the installed package, and runs it.
import { CoverError, openStore, type Stats, type Store } from 'coverlog';
import { DynamicCover } from 'coverlog/engine';
import { readUpdates } from 'coverlog/formats';
import { Simulator } from 'coverlog/network';

function expect(holds: boolean, claim: string): void {
  if (!holds) throw new Error(`Not so: ${claim}`);
}

const example = 'node_modules/coverlog/examples/monitors.jsonl';
let store: Store = await openStore('library.db', { seed: 'demo' });
await store.apply(readUpdates(example));
await store.close();

store = await openStore('library.db');
const past: Stats = (await store.at(450)).stats();
expect(past.seq === 450 && past.coverSize >= past.lowerBound, 'the past can be read');

const memory = new DynamicCover({ seed: 'demo' });
const network = new Simulator({ maxFrequency: 5 });
for await (const batch of readUpdates(example)) {
  for (const update of batch) {
    for (const engine of [memory, network]) {
      if (update.op === 'insert') engine.insert(update.element, update.sets);
      else engine.delete(update.element);
    }
  }
}
expect(memory.cover().join() === store.cover().join(), 'the engine and the store agree');
expect(network.cover().length >= store.stats().lowerBound, 'the network has a cover');

// @ts-expect-error The types know that an insert needs sets.
const refusal: unknown = await store.insert('alone').catch((error: unknown) => error);
expect(refusal instanceof CoverError && refusal.code === 'INVALID_UPDATE', 'it is refused');
await store.close();
console.log('The installed package works.');
