// Wraps Jest's `testRunner` when Jest asks for it, in its main process and in each worker.
// Naming another one in the configuration would make Jest transform every file afresh.
import Module = require('node:module');

for (const file of JSON.parse(process.env.COVERLOG_JEST_RUNNERS ?? '[]') as string[]) {
  const wrap = (): unknown => {
    delete require.cache[file];
    const own: unknown = require(file);
    const recording = require('./jest-runner.cjs') as (own: unknown) => unknown;
    return (require.cache[file]!.exports = recording(own));
  };
  const standIn = Object.assign(new Module(file), { loaded: true });
  require.cache[file] = Object.defineProperty(standIn, 'exports', { get: wrap });
}
