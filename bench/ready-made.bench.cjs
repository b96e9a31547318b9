const { medians } = require('./repeats.cjs');

exports.measure = async (workshop) => {
  const [{ seconds, passes }] = await medians(3, [
    async () => {
      const { seconds, scenarios } = await workshop.runSpecs('--ready-made');
      return { seconds, passes: scenarios.filter(({ status }) => status === 'passed').length };
    },
  ]);
  return { name: `${passes} scenarios that pass`, unit: 's', value: seconds, atMost: 5 };
};
