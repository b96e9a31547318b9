const { medians, requireCount } = require('./repeats.cjs');

const families = { 'stm32-mcp': 'an STM32', alientek: 'an Alientek', myactuator: 'a MyActuator' };

const watched = (drive) => `Feature: An hour
  Scenario: It holds its speed
    Given ${drive} drive
    When I run the motor at 300 rpm
    Then the speed reaches 300 rpm ± 5 % within 20 s
    When I wait 2 s
    Then the speed stays at 300 rpm ± 10 % for 60 min
`;

exports.measure = async (workshop) => {
  const jobs = Object.values(families).map((drive) => async () => {
    const { seconds, scenarios } = await workshop.runSpecs(workshop.write('hour.feature', watched(drive)));
    requireCount('passes', scenarios.filter(({ status }) => status === 'passed').length, 1);
    return { seconds };
  });
  return (await medians(3, jobs)).map(({ seconds }, index) => ({
    name: Object.keys(families)[index],
    unit: 'times real time',
    value: 3600 / seconds,
    atLeast: 1000,
  }));
};
