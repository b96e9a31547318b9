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
    projects: [
      {
        plugins: [requireSource],
        test: { name: 'unit', include: ['**/*.test.ts'], exclude: [...notTests, 'test/system/**'], ...limits },
      },
      {
        plugins: [requireSource],
        test: { name: 'system', include: ['test/system/**/*.test.ts'], exclude: notTests, ...limits },
      },
    ],
  },
});
