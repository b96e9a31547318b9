const { join } = require('node:path');
const { createInterface } = require('node:readline');

const main = join(__dirname, '../dist/app/cli/main.js');

/** Starts `drivespec station --stdin`. Its `scan` resolves at the verdict, which has to be a pass. */
async function startStation(workshop, steps, args, nodeArgs = []) {
  const plan = workshop.write('plan.feature', `Feature: Plan\nScenario: Unit\nGiven a drive\n${steps.join('\n')}\n`);
  const started = workshop.launch(process.execPath, [
    ...nodeArgs,
    main,
    'station',
    plan,
    '--db',
    'r.db',
    '--stdin',
    ...args,
  ]);
  const { child } = started;
  const [nextAnswer, nextRemark] = [child.stdout, child.stderr].map((input) => {
    const lines = createInterface({ input })[Symbol.asyncIterator]();
    return async (pattern) => {
      for (let line = await lines.next(); !line.done; line = await lines.next())
        if (pattern.test(line.value)) return JSON.parse(/\{.*/.exec(line.value) ?? '{}');
      throw new Error(`The station ended:\n${started.output.slice(-3000)}`);
    };
  });
  await nextRemark(/^ready/);
  const scan = async (serial) => {
    child.stdin.write(`${serial}\n`);
    const { verdict, reason } = await nextAnswer(/verdict/);
    if (verdict !== 'pass') throw new Error(`${serial}: ${verdict}. ${reason}`);
  };
  return { child, scan, nextRemark };
}

module.exports = { startStation };
