import { requireSource } from '../../../../helpers/require-source.mjs';

// These tests need a kernel with CAN, so socketcan.test.ts runs them through scripts/with-vcan.
export default {
  plugins: [requireSource],
  test: { include: ['test/system/core/link/vcan/*.vcan.ts'], testTimeout: 400_000, hookTimeout: 120_000, cache: false },
};
