const { runExchanges } = require('./exchanges.cjs');
const { medians } = require('./repeats.cjs');

exports.measure = async (workshop) => {
  const rig = workshop.write('rig.yaml', 'drives:\n  board: { protocol: stm32-mcp, link: { type: simulator } }\n');
  const [bare, builtIn, withRig] = await medians(9, [
    () => workshop.cucumber(1),
    () => runExchanges(workshop, 1),
    () => runExchanges(workshop, 1, '--rig', rig),
  ]);
  const common = { unit: 's', baseline: { name: 'cucumber-js', value: bare.seconds }, atMostTimes: 1.3 };
  return [
    { name: 'one scenario', value: builtIn.seconds, ...common },
    { name: 'one scenario, with a rig file', value: withRig.seconds, ...common },
  ];
};
