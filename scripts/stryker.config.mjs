// `npm run test:mutation` changes the safety code in small ways, and fails if its unit tests miss a change.
export const safetyFiles = [
  'rig/interlock',
  'rig/limit-watch',
  'rig/safe-stop',
  'rig/shaft',
  'rig/watchdog',
  'support/sampling',
  'measure/range',
  'results/verdict',
  'station/unit-verdict',
];

export default {
  mutate: safetyFiles.map((file) => `${file}.ts`),
  testRunner: 'vitest',
  vitest: { configFile: 'scripts/stryker-vitest.config.mjs', related: false },
  ignorePatterns: ['dist', 'reports', 'docs'],
  reporters: ['clear-text'],
  clearTextReporter: { reportTests: false, logTests: false },
  thresholds: { high: 100, low: 100, break: 100 },
  tempDirName: 'reports/stryker',
};
