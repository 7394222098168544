// Records one test file of `node --test`. A test's own processes and threads load this too.
import threads = require('node:worker_threads');

if (threads.isMainThread && process.env.COVERLOG_HOST === String(process.ppid)) {
  const channel = require('./channel.cjs') as typeof import('./channel.cjs');
  const probe = require('./probe.cjs') as typeof import('./probe.cjs');
  const owner = channel.idOf(process.argv[1]);
  const report = (): void => channel.report({ kind: 'trace', owner, trace: probe.take() });
  probe.start();
  // The test's own handlers of `exit` run first.
  process.once('beforeExit', () => process.off('exit', report).on('exit', report));
  process.on('exit', report);
}
