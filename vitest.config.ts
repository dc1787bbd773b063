import { defineConfig } from 'vitest/config';

const resolve = { conditions: ['undertone-source', 'node'] };

export default defineConfig({
  // Workspaces resolve to their sources, in tests (ssr) and in the global setup.
  ssr: { resolve },
  environments: { __vitest__: { resolve } },
  test: {
    include: ['{packages,services,infra}/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    globalSetup: 'packages/testing/src/global-setup.ts',
    setupFiles: 'packages/testing/src/seed.ts',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 3,
  },
});
