const { startStation } = require('./station-desk.cjs');

const steps = [
  'When I run the motor at 600 rpm',
  'And I wait 200 ms',
  'Then the mean speed over 200 ms is above 100 rpm',
];
const probe = "process.on('SIGUSR2', () => { gc(); console.error('memory', JSON.stringify(process.memoryUsage())); });";

exports.measure = async (workshop) => {
  const nodeArgs = ['--expose-gc', '--require', `./${workshop.write('probe.cjs', probe)}`];
  const { child, scan, nextRemark } = await startStation(workshop, steps, [], nodeArgs);
  let tested = 0;
  const memoryAfter = async (units) => {
    while (tested < units) await scan(`SN${tested++}`);
    child.kill('SIGUSR2');
    return nextRemark(/^memory/);
  };
  const [early, late] = [await memoryAfter(200), await memoryAfter(1000)];
  const figure = (name, key, atMostTimes) => {
    const baseline = { name: '200 units', value: early[key] / 2 ** 20 };
    return { name, unit: 'MiB', value: late[key] / 2 ** 20, baseline, atMostTimes };
  };
  return [figure('live heap after 1,000 units', 'heapUsed', 1.1), figure('resident after 1,000 units', 'rss', 1.2)];
};
