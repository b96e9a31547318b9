// `npm run test:mutation` changes the safety code in small ways, and fails if its unit tests miss a change.
export const safetyFiles = [
  'core/rig/safety/interlock',
  'core/rig/safety/limit-watch',
  'core/rig/safety/safe-stop',
  'core/rig/safety/shaft',
  'core/rig/safety/watchdog',
  'support/checks/sampling',
  'core/measure/range',
  'core/results/ranking',
  'core/results/verdict',
  'app/station/unit-verdict',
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
