import { expect, test } from 'vitest';
import { expectOutcomes } from '../../../helpers/outcomes';

const at = (volts) => `When I set the supply to ${volts} V`;
const remember = (name = 'v') => `And I remember the supply voltage as "${name}"`;

test.each([
  ['within 2 V of', [18, 22], [17.9, 22.1]],
  ['within 10 % of', [18, 22], [17.9, 22.1]],
  ['at most 2 V above', [15, 22], [22.1]],
  ['less than 2 V above', [21.9], [22]],
  ['at least 2000 mV above', [22], [21.9, 18]],
  ['more than 10 % above', [22.1], [22]],
  ['at most 2 V below', [18, 30], [17.9]],
  ['less than 2 V below', [18.1], [18]],
  ['at least 2 V below', [18], [18.1, 22]],
  ['more than 2 V below', [17.9], [18]],
  ['above', [20.1], [20]],
  ['below', [19.9], [20]],
  ['at least', [20], [19.9]],
  ['at most', [20], [20.1]],
  ['equal to', [20], [20.1, 19.9]],
])('"%s" 20 V holds for %j, and not for %j', async (relation, inside, outside) => {
  const steps = (volts) => [at(20), remember(), at(volts), `Then the supply voltage is ${relation} "v"`];
  await expectOutcomes([
    ...inside.map((volts) => [steps(volts), 'passed']),
    ...outside.map((volts) => [steps(volts), 'failed', /against 20 V, a difference of/]),
  ]);
});

test('statistics of a name, differences of temperature, currents in reverse and other drives', async () => {
  const three = [20, 21, 25].flatMap((volts) => [at(volts), remember()]);
  const warm = ['And I remember the temperature as "cold"', 'When the ambient temperature rises to 35 °C'];
  const reverse = [
    'And the motor is running at -1000 rpm',
    'And I remember the mean current over 200 ms as "idle"',
    'When a load of 80 mNm is applied',
    'And I wait 1 s',
  ];
  const two = [
    'And the motor is running at 200 rpm',
    'And the drive "alientek"',
    'And the motor is running at 280 rpm',
  ];
  await expectOutcomes([
    [
      [
        ...three,
        ...Object.entries({ spread: 5, mean: 22, minimum: 20, maximum: 25 }).map(
          ([which, volts]) => `Then the ${which} of "v" is exactly ${volts} V`,
        ),
        'And the supply voltage is equal to "v"',
      ],
      'passed',
    ],
    [[...three, 'Then the spread of "v" is below 22 %'], 'failed', /measured 22.727/],
    [[...three, 'Then the supply voltage is within 2 V of the mean of "v"'], 'failed', /25 V against 22 V/],
    [
      [
        ...warm,
        'Then the temperature is at most 10 K above "cold"',
        'And the temperature is at least 18 °F above "cold"',
      ],
      'passed',
    ],
    [
      [
        reverse[0],
        'And I remember the speed as "free"',
        'When the shaft is blocked',
        'And I wait 100 ms',
        'Then the speed is at most 5 % below "free"',
      ],
      'failed',
      /a difference of -100 %/,
    ],
    [
      [
        ...reverse,
        'And I remember the current as "idle"',
        'And I remember the current as "loaded"',
        'Then the minimum of "idle" is at least "loaded"',
      ],
      'failed',
      /a difference of -(1\.9|2)/,
    ],
    [
      [
        'And the motor is running at 1000 rpm',
        'And I remember the speed as "slow"',
        'When I run the motor at 0 rpm',
        'And I wait 1 s',
        'And I run the motor at 3000 rpm',
        'Then the speed is within 10 % of "slow" within 3 s',
      ],
      'failed',
      /within 3 s/,
    ],
    [[...warm, 'Then the temperature is at most 9 K above "cold"'], 'failed', /a difference of 10 K/],
    [[...reverse, 'Then the current is at most 1 A above "idle"'], 'failed', /a difference of (1\.9|2)/],
    [
      ['And I remember the speed as "rest"', 'Then the speed is within 10 % of "rest"'],
      'spec',
      /"rest" is 0 rpm, and a percentage of that is no limit/,
    ],
    [
      ['And I remember the speed as "a"', 'And I remember the speed as "a"', 'Then the spread of "a" is below 1 %'],
      'spec',
      /mean of the values is 0 rpm/,
    ],
    [
      ['And the drive "alientek"', 'Then the speed is within 5 % of the speed of "stm32-mcp"'],
      'failed',
      /against 0 rpm, of which there is no percentage/,
    ],
    [[...two, 'Then the speed is within 20 rpm of the speed of "stm32-mcp"'], 'failed', /a difference of [78]\d/],
    [
      [
        ...two,
        'Then the mean speed of "stm32-mcp" over 200 ms is 200 rpm ± 2 %',
        'And the speed stays above the speed of "stm32-mcp" for 200 ms',
      ],
      'passed',
    ],
    [
      [
        'And I remember the parameter "speed Kp" as "kp"',
        'When I set the parameter "speed Kp" to 2000',
        'Then the parameter "speed Kp" is at least 50 % below "kp"',
      ],
      'passed',
    ],
  ]);
});

test('a wrong comparison is found before the run', async () => {
  const results = await expectOutcomes([
    [
      [remember('cold'), 'Then the supply voltage is above "clod"'],
      'spec',
      /Nothing has been remembered as "clod". Did you mean "cold"/,
    ],
    [[remember(), 'Then the speed is within 1 % of "v"'], 'spec', /cannot be compared/],
    [[remember(), 'Then the supply voltage is within 1 A of "v"'], 'spec', /a voltage is needed/],
    [[remember(), 'And I remember the speed as "v"'], 'spec', /Give it another name/],
    [[remember(), 'Then the spread of "v" is below 1 V'], 'spec', /only once/],
    [
      ['And I remember the current ripple over 1 s as "r"', 'Then the maximum of "r" is below 2 %'],
      'spec',
      /a current is needed/,
    ],
    [[remember(), 'Then the mean of "v" stays below 1 V for 1 s'], 'spec', /does not change/],
    [['Then the speed is within 1 rpm of the speed of "alientek"'], 'spec', /is not in use/],
    [['Then the speed is within 1 rpm of the speed of "stm32-mcp"'], 'spec', /compared with itself/],
  ]);
  expect(results.flatMap(({ trace }) => trace)).toEqual([]);
});

test("a watch on another drive keeps to that drive's silence and power", async () => {
  const fromOther = (name, check) => [
    `And the drive "${name}"`,
    'And the drive "alientek"',
    `And throughout, ${check} "${name}"${check.includes('within') ? '' : ' stays below 100 rpm'}`,
    `And the drive "${name}"`,
  ];
  await expectOutcomes([
    [
      [
        ...fromOther('myactuator', 'the speed of'),
        'And the motor is enabled',
        'When I set the communication timeout to 200 ms',
        'And I stay silent for 500 ms',
        'Then the brake is locked',
      ],
      'passed',
    ],
    [
      [...fromOther('stm32-mcp', 'the speed is within 9 rpm of the speed of'), 'When I switch the supply off'],
      'spec',
      /needs the drive "stm32-mcp", which cannot be read after this step/,
    ],
    [
      [...fromOther('stm32-mcp', 'the speed is within 9 rpm of the speed of'), 'When I power-cycle the drive'],
      'passed',
    ],
    [[...fromOther('stm32-mcp', 'the shaft speed of'), 'When I switch the supply off', 'And I wait 1 s'], 'passed'],
  ]);
});
