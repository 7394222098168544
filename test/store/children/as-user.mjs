// Runs the body of an async function, with `openStore`, `openHistory` and `path`, as another user.
import { openHistory, openStore } from '../../../dist/src/index.js';

const [path, uid, body] = process.argv.slice(2);
// The driver is loaded first, since another user may not reach it.
await (await openStore(':memory:')).close();
if (process.getuid() === 0) {
  process.setgroups([]);
  process.setgid(Number(uid));
  process.setuid(Number(uid));
}
const AsyncFunction = (async () => {}).constructor;
await new AsyncFunction('openStore', 'openHistory', 'path', body)(
  openStore,
  openHistory,
  path,
).catch((error) => console.log(error.code, error.message));
