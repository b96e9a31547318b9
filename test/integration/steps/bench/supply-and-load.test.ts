import { expect, test } from 'vitest';
import { expectOutcomes, simulatedRig } from '../../../helpers/outcomes';

const running = 'And the motor is running at 1500 rpm';
const offAndOn = ['When I switch the supply off', 'And I wait 1 s', 'And I switch the supply on'];
const onSimulator = (protocol, keys = {}) => ({ protocol, link: { type: 'simulator' }, ...keys });

test.each(['stm32-mcp', 'alientek', 'myactuator'])(
  '%s loses its power with its supply, and comes back stopped',
  async (drive) => {
    const turning = 'And the motor is running at 100 rpm';
    const [, , leftOff] = await expectOutcomes(
      [
        [
          [turning, ...offAndOn, 'Then the drive is ready within 2 s', 'And the drive is stopped for 1 s', turning],
          'passed',
        ],
        [[...offAndOn, 'Then the drive is ready within 150 ms'], 'failed', /ready within 150 ms. It took/],
        [
          [
            turning,
            'When I switch the supply off',
            'Then the motor stops within 5 s',
            'And the supply voltage reaches below 1 V within 1 s',
          ],
          'passed',
        ],
        [['When I switch the supply off', 'And I wait 1 s', 'Then the drive reports no fault'], 'failed', /./],
        [
          [
            'And throughout, the shaft speed stays below 50 rpm',
            ...offAndOn.with(1, 'And I wait 5 s'),
            'Then the drive is ready within 2 s',
          ],
          'passed',
        ],
        [
          ['And throughout, the drive reports no fault', 'When I switch the supply off'],
          'spec',
          /cannot be read after this step/,
        ],
      ],
      { args: ['--drive', drive] },
    );
    expect(leftOff.trace.slice(leftOff.teardownFrom).map(({ meaning }) => meaning)).toContain('OUTP 1');
  },
);

test('what cannot be done with the supply off is found before the run', async () => {
  const off = 'When I switch the supply off';
  const results = await expectOutcomes([
    ...[
      'I run the motor at 100 rpm',
      'the supply drops to 18 V for 1 s',
      'I sweep the supply from 18 V to 30 V in steps of 6 V, dwelling 1 s',
      'I ramp the supply to 30 V at 1 V/s',
      'throughout, the speed stays below 1 rpm',
      'I power-cycle the drive',
    ].map((step) => [[off, `And ${step}`], 'spec', /The supply is off/]),
    [['And I start recording the speed', off], 'spec', /cannot be read after this step/],
  ]);
  expect(results.flatMap(({ trace }) => trace)).toEqual([]);
});

test('a supply sags at its current limit, and one that cannot sink is pumped up', async () => {
  await expectOutcomes(
    [
      [
        [running, 'When a load of 150 mNm is applied', 'Then the drive reports an under-voltage fault within 2 s'],
        'passed',
      ],
      [
        [
          'And the motor is running at 3000 rpm',
          'When I step the speed to 100 rpm and record for 500 ms',
          'Then the drive reports an over-voltage fault',
        ],
        'passed',
      ],
      [
        ['When the supply drops to 18 V for 20 ms', 'Then the drive reports no fault'],
        'rig',
        /was set to 18 V, but still gives 2\d.*discharge/,
      ],
      [
        [
          running,
          'When a load of 50 mNm is applied',
          'And I wait 1 s',
          'And the supply drops to 18 V for 200 ms',
          'Then the drive reports no fault',
        ],
        'passed',
      ],
    ],
    { rig: simulatedRig({ supply: { currentLimit: '1 A', sinksCurrent: false } }) },
  );
});

test('a dip lasts its time, and a load can drive the shaft', async () => {
  const [dip] = await expectOutcomes([
    [['When the supply drops to 75 % for 200 ms', 'Then the supply voltage is exactly 24 V'], 'passed'],
    [
      [running, 'When the supply drops to 50 % for 20 ms', 'Then the drive reports no fault'],
      'failed',
      /under-voltage/,
    ],
    [
      [
        'When the load drives the shaft at -300 rpm',
        'Then the speed reaches -300 rpm ± 1 % within 1 s',
        'And the shaft torque is -2 mNm ± 5 %',
      ],
      'passed',
    ],
    [
      [
        'When the load drives the shaft at 1000 rpm',
        'And I command a torque of -50 mNm',
        'And I wait 2 s',
        'Then the input power is below -1 W',
        'And the efficiency is between 40 % and 70 %',
      ],
      'passed',
    ],
  ]);
  const writes = dip.trace.filter(({ meaning }) => /^VOLT \d/.test(meaning));
  expect(writes.slice(1).map(({ meaning, atMs }) => [meaning, atMs - writes[1].atMs])).toEqual([
    ['VOLT 18', 0],
    ['VOLT 24', 200],
  ]);
});

test.each(['rigol-dp800', 'keysight-e36300', 'rs-hmp', 'siglent-spd', 'aim-tti-pl'])(
  'a simulated %s feeds the drive, beside a Magtrol and two meters',
  async (protocol) => {
    const instruments = {
      psu: onSimulator(protocol, { channel: 2 }),
      dyno: onSimulator('magtrol-dsp7000', { torqueUnit: 'mNm' }),
      dmm: onSimulator('keysight-344xx'),
      analyser: onSimulator('yokogawa-wt310'),
    };
    const keys = {
      supply: { instrument: 'psu', voltage: '22 V', currentLimit: '2 A' },
      load: { instrument: 'dyno' },
      signals: { 'input power': { instrument: 'analyser' }, 'DC link': { instrument: 'dmm', point: 'dc voltage' } },
    };
    const steps = [
      running,
      'And a load of 50 mNm is applied',
      'And I wait 2 s',
      'Then the DC link is 22 V ± 0.01 V',
      'And the input power is 10.8 W ± 3 %',
      'And the supply current is 0.49 A ± 4 %',
      'And the efficiency is 72.7 % ± 2 %',
      ...offAndOn,
      'Then the drive is stopped',
    ];
    const [result] = await expectOutcomes([[steps, 'passed']], { rig: simulatedRig(keys, {}, instruments) });
    expect(result.instruments.map(({ name, simulated }) => `${name} ${simulated}`).sort()).toEqual([
      'analyser true',
      'dmm true',
      'dyno true',
      'psu true',
    ]);
  },
);

test('a load, a meter or a switch that reports a fault is a rig error', async () => {
  // The simulator reads 0 for a point that nothing sets.
  const profile = (role, points, more = {}) => ({
    ...{ name: role, bus: 'scpi', role, identity: 'ACME', faults: { overheated: { cool: 0 } }, ...more },
    points: { cool: { read: 'COOL?' }, ...points },
  });
  const commands = { setTorque: [{ set: { level: '$torque' } }], release: [{ set: { level: 0 } }] };
  const files = {
    'load.yaml': profile('load', { level: { write: 'TORQ $value', unit: 'Nm' } }, { commands }),
    'meter.yaml': profile('meter', { volts: { read: 'VOLT?', unit: 'V' } }),
    'switch.yaml': profile('switch', { relay: { write: 'REL $value' } }),
  };
  const keys = {
    load: { instrument: 'dyno' },
    signals: { rail: { instrument: 'dmm', point: 'volts' } },
    switches: { lamp: { instrument: 'io', point: 'relay' } },
  };
  const instruments = {
    dyno: onSimulator('./load.yaml'),
    dmm: onSimulator('./meter.yaml'),
    io: onSimulator('./switch.yaml'),
  };
  await expectOutcomes(
    [
      [['When a load of 5 mNm is applied', 'Then the drive is stopped'], 'rig', /"dyno".* a fault: overheated/],
      [['Then the rail is above 1 V'], 'rig', /"dmm".* a fault: overheated/],
      [['When I switch "lamp" on', 'Then the drive is stopped'], 'rig', /"io".* a fault: overheated/],
    ],
    { rig: simulatedRig(keys, {}, instruments), files },
  );
});

test('a rig with no such instrument skips the scenario', async () => {
  const none = { instrument: 'none' };
  await expectOutcomes(
    [
      [['When I set the supply to 20 V'], 'skipped', /It needs a supply, and the rig gives the drive "dut" none/],
      [['When the load is removed'], 'skipped', /It needs a load/],
      [['Then the efficiency is above 1 %'], 'skipped', /an instrument that measures the shaft torque/],
    ],
    { rig: simulatedRig({ supply: none, load: none }) },
  );
});

test('a voltage that the current limit keeps from the drive is a rig error', async () => {
  const steps = ['When I set the supply to 30 V', 'Then the drive reports no fault'];
  await expectOutcomes([[steps, 'rig', /was set to 30 V, but still gives .* It is at its current limit/]], {
    rig: simulatedRig({ supply: { currentLimit: '1 mA' } }),
  });
});

test('a drive cannot be met while the supply that it shares is off', async () => {
  const fed = onSimulator('stm32-mcp', { supply: { instrument: 'psu' } });
  await expectOutcomes([[['When I switch the supply off', 'And the drive "second"'], 'spec', /The supply is off/]], {
    rig: { instruments: { psu: onSimulator('simulated-supply') }, drives: { first: fed, second: fed } },
  });
});

test('the time to ready includes the time that the supply takes to come up', async () => {
  const rig = simulatedRig({ supply: { voltage: '24 V', currentLimit: '5 mA' } }, { standbyPower: '0 W' });
  const steps = [...offAndOn.with(1, 'And I wait 5 s'), 'Then the drive is ready within 400 ms'];
  const [{ measurements }] = await expectOutcomes([[steps, 'failed', /under-voltage/]], { rig });
  const chargeMs = (1000 * 470e-6 * 24) / 5e-3;
  expect(measurements[0].value / chargeMs).toBeCloseTo(1, 1);
});
