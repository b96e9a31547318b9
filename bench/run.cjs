// `npm run bench -- [NAME…] [--record]`. Each NAME.bench.cjs exports `measure(workshop)`, which gives one figure or a
// list: { name, unit, value, baseline?: { name, value } }, with at most one of the keys of `targets`.
// A baseline with no value is a program that is not installed.
const { readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { availableParallelism, loadavg } = require('node:os');
const { join } = require('node:path');
const { Workshop } = require('./workshop.cjs');

const suffix = '.bench.cjs';
const page = join(__dirname, '../docs/performance.md');
const heading = ['| benchmark | figure | measured | baseline | target | met | load |', `|${' --- |'.repeat(7)}`];

const targets = {
  atMost: (limit, { value, unit }) => [`at most ${show(limit, unit)}`, value <= limit],
  atLeast: (limit, { value, unit }) => [`at least ${show(limit, unit)}`, value >= limit],
  atMostTimes: (limit, { value, baseline }) => [`at most ${limit}×`, value <= limit * baseline.value],
  atLeastTimes: (limit, { value, baseline }) => [`at least ${limit}×`, value >= limit * baseline.value],
};

function show(amount, unit) {
  return `${amount.toLocaleString('en', { maximumSignificantDigits: 3 })} ${unit}`;
}

/** A figure as a row of the table in docs/performance.md. */
function judge(benchmark, figure) {
  const { name, unit, value, baseline } = figure;
  const kind = Object.keys(targets).find((key) => key in figure);
  const [target, met] = kind ? targets[kind](figure[kind], figure) : ['', true];
  const missing = baseline && baseline.value === undefined;
  const ratio = baseline && !missing ? ` (${(value / baseline.value).toFixed(2)}×)` : '';
  const beside = baseline ? `${baseline.name}: ${missing ? 'not installed' : show(baseline.value, unit)}` : '';
  const verdict = !kind ? '' : met ? 'yes' : missing ? 'unknown' : '**no**';
  const cells = [`\`${benchmark}\``, name, show(value, unit) + ratio, beside, target, verdict, loadavg()[0].toFixed(1)];
  return { met, row: `| ${cells.join(' | ')} |` };
}

/** Puts a benchmark's rows in the place of its old ones, or at the end of the table. */
function record(benchmark, rows) {
  const lines = readFileSync(page, 'utf8').split('\n');
  const top = lines.indexOf(heading[0]);
  const end = lines.indexOf('', top);
  const old = lines.flatMap((line, at) => (at > top && at < end && line.startsWith(`| \`${benchmark}\` |`) ? at : []));
  lines.splice(old[0] ?? end, old.length, ...rows);
  writeFileSync(page, lines.join('\n'));
}

async function main(words) {
  const names = readdirSync(__dirname).flatMap((file) => (file.endsWith(suffix) ? file.slice(0, -suffix.length) : []));
  const asked = words.filter((word) => word !== '--record');
  const unknown = asked.find((name) => !names.includes(name));
  if (unknown) {
    console.error(`There is no benchmark "${unknown}". There are: ${names.join(', ')}.`);
    return 2;
  }
  console.log(`Node ${process.version} on ${availableParallelism()} cores\n\n${heading.join('\n')}`);
  let exitCode = 0;
  for (const name of asked.length > 0 ? asked : names) {
    const workshop = new Workshop();
    try {
      const judged = [await require(`./${name}${suffix}`).measure(workshop)].flat().map((one) => judge(name, one));
      const rows = judged.map(({ row }) => row);
      console.log(rows.join('\n'));
      if (words.includes('--record')) record(name, rows);
      if (judged.some(({ met }) => !met)) exitCode = 1;
    } catch (error) {
      console.error(`${name} did not run: ${error.message}`);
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
