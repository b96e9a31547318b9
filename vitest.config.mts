import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { requireSource } from './test/helpers/require-source.mjs';

// The limits only catch a hang: no test asserts how fast something is.
const limits = { testTimeout: 120_000, hookTimeout: 120_000 };
const notTests = ['**/node_modules/**', 'dist/**', 'reports/**'];

export default defineConfig({
  test: {
    // Many tests mostly wait, on a pty or on another process.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    globalSetup: 'test/helpers/build.ts',
    projects: [
      {
        plugins: [requireSource],
        test: {
          name: 'unit',
          include: ['**/*.test.ts'],
          exclude: [...notTests, 'test/system/**'],
          // A process for each command is slow, and must give the same results: .ci/run tries both.
          provide: { reuseProcess: !process.env.TEST_FRESH_PROCESSES },
          ...limits,
        },
      },
      {
        plugins: [requireSource],
        test: { name: 'system', include: ['test/system/**/*.test.ts'], exclude: notTests, ...limits },
      },
    ],
  },
});
