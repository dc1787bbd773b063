import { defineConfig } from 'vitest/config';

export default defineConfig({
  ssr: { resolve: { conditions: ['source', 'node'] } },
  test: {
    include: ['{packages,services,infra}/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    globalSetup: 'packages/testing/src/global-setup.ts',
    setupFiles: 'packages/testing/src/seed.ts',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 3,
  },
});
