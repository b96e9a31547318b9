// `npm run bench [NAME…]`. Each NAME.bench.cjs exports `about`, and `measure(workshop)`, which gives one figure or a list:
// { name, unit, value, baseline: { name, value }, atMostTimes } or, for a fixed target, { …, atMost } or { …, atLeast }.
const { readdirSync } = require('node:fs');
const { availableParallelism, loadavg } = require('node:os');
const { Workshop } = require('./workshop.cjs');

const suffix = '.bench.cjs';

/** Prints a figure, and says whether it meets its target. */
function judge({ name, unit, value, baseline, atMostTimes, atMost, atLeast }) {
  const show = (amount) => `${Number(amount.toPrecision(4))} ${unit}`;
  const [met, target] =
    atMostTimes !== undefined
      ? [value <= baseline.value * atMostTimes, `at most ${atMostTimes} times`]
      : atMost !== undefined
        ? [value <= atMost, `at most ${show(atMost)}`]
        : [value >= atLeast, `at least ${show(atLeast)}`];
  const beside = baseline
    ? `, ${(value / baseline.value).toFixed(2)} times ${baseline.name} (${show(baseline.value)})`
    : '';
  console.log(`  ${name}: ${show(value)}${beside}. Target: ${target}. ${met ? 'Met' : 'MISSED'}`);
  return met;
}

async function main(asked) {
  const names = readdirSync(__dirname).flatMap((file) => (file.endsWith(suffix) ? file.slice(0, -suffix.length) : []));
  const unknown = asked.find((name) => !names.includes(name));
  if (unknown) {
    console.error(`There is no benchmark "${unknown}". There are: ${names.join(', ')}.`);
    return 2;
  }
  console.log(`Node ${process.version} on ${availableParallelism()} cores`);
  let exitCode = 0;
  for (const name of asked.length > 0 ? asked : names) {
    const { about, measure } = require(`./${name}${suffix}`);
    console.log(`\n${name}: ${about}`);
    const workshop = new Workshop();
    try {
      for (const figure of [await measure(workshop)].flat()) if (!judge(figure)) exitCode = 1;
      console.log(`  load average: ${loadavg()[0].toFixed(1)}`);
    } catch (error) {
      console.error(`  It did not run: ${error.message}`);
      exitCode = 1;
    } finally {
      workshop.clear();
    }
  }
  return exitCode;
}

void main(process.argv.slice(2)).then((exitCode) => {
  process.exitCode = exitCode;
});
