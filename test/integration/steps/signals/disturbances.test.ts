import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const loaded = (speed, ...checks) => [
  `Given a drive\nAnd I run the motor at ${speed}\nAnd I wait 3 s`,
  'And I start recording the speed\nWhen a load of 50 mNm is applied\nAnd I record for 1 s',
  ...checks.map((check) => `Then the ${check}`),
];

test('the dip and the recovery after a load step agree with the closed form of a PI loop', async () => {
  // The fall is (load / J) (e^(-at) - e^(-bt)) / (b - a), where -a and -b are the roots of J s² + Kp s + Ki.
  const perCount = ((10 / 32767) * 0.04 * 30) / (6 * Math.PI * 2.5e-5);
  const [kp, ki] = [250 * perCount + 0.5, (500 / 512) * 1000 * perCount];
  const [a, b] = [-1, 1].map((sign) => (kp + sign * Math.sqrt(kp * kp - 4 * ki)) / 2);
  const scaleRpm = (0.05 * 30) / (2.5e-5 * Math.PI * (b - a));
  const bottomS = Math.log(b / a) / (b - a);
  const dipRpm = scaleRpm * (Math.exp(-a * bottomS) - Math.exp(-b * bottomS));
  const recoveryS = (bandRpm) => Math.log(scaleRpm / bandRpm) / a;
  const checks = [
    'dip is below 200 rpm',
    'speed dip is below 20 %',
    'recovery time is below 1 s',
    'speed recovery time to within 50 rpm is below 1 s',
  ];
  const { scenarios } = await runFeature(feature(loaded('1000 rpm', ...checks), loaded('-1000 rpm', ...checks)));
  for (const { measurements, attachments } of scenarios) {
    const expected = [dipRpm, dipRpm / 10, recoveryS(20), recoveryS(50)];
    expect(measurements.map(({ value }, index) => value / expected[index])).toEqual(
      expected.map(() => expect.closeTo(1, 1)),
    );
    expect(attachments[0].body).toMatch(/>dip 9\d rpm \(9\.\d+ %\)<.*>recovery time 4\d\d ms</);
  }
});

test('a dip that is too deep and a recovery that is too slow fail', async () => {
  const { scenarios } = await runFeature(
    feature(
      loaded('1000 rpm', 'dip is below 5 %'),
      loaded('-1000 rpm', 'dip is below 50 rpm'),
      loaded('1000 rpm', 'recovery time is below 200 ms'),
    ),
  );
  expect(scenarios).toMatchObject(Array(3).fill({ status: 'failed', measurements: [{ pass: false }] }));
});

test('a step to the load that is on already is refused, since it would show no dip', async () => {
  const step = ['When I step the load to 50 mNm and record for 500 ms', 'Then the dip is below 50 %'];
  const { scenarios } = await runFeature(
    feature(['Given a drive', 'And the motor is running at 1000 rpm', ...step, ...step]),
  );
  expect(scenarios).toMatchObject([
    { blame: 'spec', message: expect.stringMatching(/load is 0.05 N·m already/), measurements: [{ pass: true }] },
  ]);
});
