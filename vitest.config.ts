import { defineConfig } from 'vitest/config';

/** These start many processes, a server or a browser, or build an old release: most of the time. */
const SYSTEM = [
  'test/postgres/server',
  'test/store/{crash,lost-files,old-stores,permissions,rivals,recovery}',
  'test/log/driver',
  'test/cli/signals',
  'test/report/page',
  'test/released/released',
  'test/{docs,choosing-tests}',
  'test/**/*.system',
].map((name) => `${name}.test.ts`);

// `npm test` is the mode `quick`, and `npm run test:system` the rest. With neither, all are run.
export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'system' ? SYSTEM : ['test/**/*.test.ts'],
    exclude: ['**/node_modules/**', ...(mode === 'quick' ? SYSTEM : [])],
    globalSetup: 'test/support/build.ts',
    // Many tests wait on a disk or a child process, so no core is held back.
    maxWorkers: '100%',
    // No test mocks a module, so files can share what is loaded and compiled.
    isolate: false,
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
