const { pathToFileURL } = require('node:url');
const { requireAllureResults, runExchanges } = require('./exchanges.cjs');
const { medians } = require('./repeats.cjs');

async function withAllure(workshop, count) {
  const resultsDir = workshop.newFolder();
  const reporter = pathToFileURL(require.resolve('allure-cucumberjs/reporter'));
  const formats = ['--format', `"${reporter}":"allure.txt"`, '--format-options', JSON.stringify({ resultsDir })];
  const result = await workshop.cucumber(count, ...formats);
  requireAllureResults(resultsDir, count);
  return result;
}

exports.measure = async (workshop) => {
  const [allure, thousand, tenThousand] = await medians(3, [
    () => withAllure(workshop, 1000),
    () => runExchanges(workshop, 1000),
    () => runExchanges(workshop, 10_000),
  ]);
  const time = (name, { seconds }, against, baseline, atMostTimes) => ({
    name,
    unit: 's',
    value: seconds,
    baseline: { name: against, value: baseline.seconds },
    atMostTimes,
  });
  return [
    time('1,000 scenarios', thousand, 'cucumber-js with Allure', allure, 1),
    { name: 'their peak memory', unit: 'MB', value: thousand.peakMB, atMost: 250 },
    time('10,000 scenarios', tenThousand, '1,000', thousand, 11),
    { name: 'their peak memory', unit: 'MB', value: tenThousand.peakMB },
  ];
};
