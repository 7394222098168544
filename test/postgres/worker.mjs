// One process of a test: node worker.mjs ROLE URL NAME COUNT [ID]
// It reports on standard output, one line of JSON at a time.
import { once } from 'node:events';
import { openStore } from '../../dist/src/index.js';

const [role, url, name, count, id] = process.argv.slice(2);
const report = (message) => console.log(JSON.stringify(message));
const store = await openStore(url, {
  name,
  readOnly: role === 'follow',
  busyTimeoutMs: 50_000,
  snapshotEvery: 70,
});
report({ ready: true });
const mayFinish = once(process.stdin, 'end');
await once(process.stdin, 'data');

const roles = {
  /** Reports each write once it is acknowledged. */
  async write() {
    for (let n = 0; n < Number(count); n++) {
      if (n === Number(count) - 1) await mayFinish;
      const element = `${id}\0${n}`;
      const { seq } = await store.insert(element, [`s${n % 17}`, `t${(n * 7) % 23}`, `w${id}`]);
      report({ seq, element });
    }
  },

  /** Reports each event, and then the cover that their changes add up to. */
  async follow() {
    const cover = new Set();
    for await (const { seq, element, added, removed } of store.changes({ follow: true })) {
      report({ seq, element });
      for (const set of removed) cover.delete(set);
      for (const set of added) cover.add(set);
      if (seq === Number(count)) break;
    }
    await store.refresh();
    report({ followed: [...cover].map(String).toSorted(), cover: store.cover() });
  },

  /** Stops in the middle of a write, holding the lock. */
  async hang() {
    setInterval(() => {}, 1000);
    await store.apply(
      (async function* () {
        yield { op: 'insert', element: 'unfinished', sets: ['x'] };
        report({ locked: true });
        await new Promise(() => {});
      })(),
    );
  },
};

// The store is not closed: an idle one must let the process end.
await roles[role]();
