const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const { requireCount } = require('./repeats.cjs');

function requireAllureResults(folder, count) {
  requireCount('Allure results', readdirSync(folder).filter((name) => name.endsWith('-result.json')).length, count);
}

/** Runs `count` scenarios that each make an exchange with a drive and record a measurement. */
async function runExchanges(workshop, count, ...args) {
  const scenario = (_, index) => `Scenario: Bus ${index}\nGiven an STM32 drive\nThen the bus voltage is above 20 V\n`;
  const feature = workshop.write('bus.feature', `Feature: Bus\n${Array.from({ length: count }, scenario).join('')}`);
  const { seconds, peakMB, scenarios, out } = await workshop.runSpecs(feature, ...args);
  requireCount('measurements that pass', scenarios.filter(({ measurements }) => measurements[0]?.pass).length, count);
  requireAllureResults(join(out, 'allure-results'), count);
  return { seconds, peakMB };
}

module.exports = { requireAllureResults, runExchanges };
