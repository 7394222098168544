// A server whose limits are small enough to reach quickly. Usage: with-limits.mjs DB LIMITS
import { startServer } from '../../dist/src/server/index.js';

const server = await startServer(process.argv[2], {
  host: '127.0.0.1',
  port: 0,
  store: {},
  limits: JSON.parse(process.argv[3]),
  onFault: console.error,
});
process.once('SIGTERM', () => void server.stop());
console.log(server.url);
