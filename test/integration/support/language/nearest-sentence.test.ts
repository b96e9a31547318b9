import { expect, test } from 'vitest';
import { drivespec, feature, project } from '../../../helpers/drivespec';

const slips = {
  'the sped reaches 900 rpm ± 1 % within 2 s': 'the speed reaches 900 rpm ± 1 % within 2 s',
  'the speed reachs 901 rpm ± 1 % within 2 s': 'the speed reaches 901 rpm ± 1 % within 2 s',
  'the speed reaches 902 rpm ± 1 % in 3 s': 'the speed reaches 902 rpm ± 1 % within 3 s',
  'the speed reaches 903 rpm ± 1 % withn 3 s': 'the speed reaches 903 rpm ± 1 % within 3 s',
  'speed is above 70 rpm': 'the speed is above 70 rpm',
  'teh temprature is below 61 °C': 'the temperature is below 61 °C',
  'the bus voltage is betwen 21 V and 27 V': 'the bus voltage is between 21 V and 27 V',
  'the bus votlage stay above 20 V for 3 s': 'the bus voltage stays above 20 V for 3 s',
  'the current should be below 3 A': 'the current is below 3 A',
  'the motor speed is below 33 rpm': 'the speed is below 33 rpm',
  'I run the moter at 123 rpm': 'I run the motor at 123 rpm',
  'I run motor at 124 rpm': 'I run the motor at 124 rpm',
  'I start the motor at 125 rpm': 'I run the motor at 125 rpm',
  'I run the the motor at 126 rpm': 'I run the motor at 126 rpm',
  'I stop the drive': 'I stop the motor',
  'I wiat 7 s': 'I wait 7 s',
  'the motor stopped within 7 s': 'the motor stops within 7 s',
  'the drive report no faults': 'the drive reports no faults',
  'a STM23 drive': 'a stm32 drive',
  'the drive spindle': 'the drive "spindle"',
  'I wirte 77 to regster SPEED_KP': 'I write 77 to register SPEED_KP',
  'register SPEED_KI read 12': 'register SPEED_KI reads 12',
  'I send bytes "02 01 02 05"': 'I send the bytes "02 01 02 05"',
  'the over shoot is below 12 %': 'the overshoot is below 12 %',
  'the maximun current over 3 s is below 4 A': 'the maximum current over 3 s is below 4 A',
  'a load of 0.2 Nm is aplied': 'a load of 0.2 Nm is applied',
  'I set the VF voltage to 40': 'I set the V/F voltage to 40',
  'the fixure clamps 3 units': 'the fixture clamps 3 units',
  'the lamp "left" glows gren': 'the lamp "left" glows green',
  'the voltage is above 8 V': 'the bus voltage is above 8 V',
  'I do a dance': undefined,
  'my cat likes sardines': undefined,
  'the weather is nice': undefined,
};

test("a mistyped step is mended into a sentence or a user's own step, with its own values", async () => {
  const own = `const { Then } = require('@cucumber/cucumber');
    Then('the fixture clamps {int} unit(s)', (count) => {});
    Then(/^the lamp "([^"]*)" glows (red|green)$/, (lamp, colour) => {});`;
  const cwd = project({ 'a.feature': feature(Object.keys(slips).map((slip) => `* ${slip}`)), 'own.js': own });
  const { problems } = JSON.parse((await drivespec(['check', '.', '--steps', 'own.js', '--json'], { cwd })).stdout);
  const guesses = problems.map(
    ({ message }) => /^"(.*)" is undefined.*?(?:nearest is "(.*)"\.)?$/.exec(message)?.slice(1) ?? [message],
  );
  expect(guesses).toEqual(Object.entries(slips));
});

test('a signal that the rig names is mended too, and spoils no other suggestion', async () => {
  const link = { type: 'simulator' };
  const signals = { 'logic supply': { instrument: 'dmm', point: 'dc voltage' } };
  const cwd = project({
    'rig.yaml': {
      instruments: { dmm: { protocol: 'keysight-344xx', link } },
      drives: { dut: { protocol: 'stm32-mcp', link, signals } },
    },
    'a.feature': feature(['Given a drive', 'Then the logic suply is above 3 V', 'And speed is above 70 rpm']),
  });
  const { output } = await drivespec(['check', 'a.feature', '--rig', 'rig.yaml'], { cwd });
  for (const step of ['the logic supply is above 3 V', 'the speed is above 70 rpm'])
    expect(output).toContain(`The nearest is "${step}"`);
});
