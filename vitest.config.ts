import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    // Many tests wait on a disk or a child process, so no core is held back.
    maxWorkers: '100%',
    // No test mocks a module, so files can share what is loaded and compiled.
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
