import { expect, test } from 'vitest';
import { feature } from '../../../helpers/drivespec';
import { expectOutcomes, simulatedRig } from '../../../helpers/outcomes';

const fromDist = (path) => require(`../../../../dist/${path}`);
const { parseRig } = fromDist('core/rig/config/rig-file');
const { sentences } = fromDist('steps/catalogue');
const { StepLibrary } = fromDist('support/cucumber/step-library');
const { parseFeature } = fromDist('support/gherkin/features');
const { Run } = fromDist('support/scenario/run');

const running = 'And the motor is running at 1000 rpm';
const lost = 'When communication is lost';

test('a condition goes through the switch that the rig binds it to, which is undone after the stop', async () => {
  const rig = simulatedRig(
    {
      switches: {
        clamp: { instrument: 'io', point: 'relay 1', invert: true },
        cable: { instrument: 'io', point: 'relay 2' },
      },
      inputs: { 'output enabled': { instrument: 'io', point: 'input 1' } },
      conditions: { 'the shaft is blocked': { switch: 'clamp' }, 'communication is lost': { switch: 'cable' } },
    },
    {},
    { io: { protocol: 'simulated-io', link: { type: 'simulator' } } },
  );
  const [blocked, cut] = await expectOutcomes(
    [
      [
        [
          running,
          'Then the input "output enabled" is on',
          'When the shaft is blocked',
          'Then the input "output enabled" is off within 1 s',
        ],
        'passed',
      ],
      [[running, lost, 'Then the shaft speed stays above 900 rpm for 1 s'], 'passed'],
      [[running, 'Then the input "output enabled" is off'], 'failed', /to be off, but it is on/],
      [['When I switch "clamb" on'], 'spec', /Did you mean "clamp"/],
      [['When I switch "heater" on'], 'skipped', /a switch named "heater"/],
    ],
    { rig },
  );
  const order = ({ trace }) => trace.flatMap(({ meaning }) => /^REL\d \d|STOP_MOTOR/.exec(meaning) ?? []);
  expect(order(blocked)).toEqual(['REL1 0', 'STOP_MOTOR', 'REL1 1']);
  expect(order(cut)).toEqual(['REL2 1', 'REL2 0', 'STOP_MOTOR']);
});

test('while communication is lost, nothing is sent and only instruments can be used', async () => {
  const [silent] = await expectOutcomes(
    [
      [[running, lost, 'And I wait 2 s', 'And communication is restored', 'Then the drive is running'], 'passed'],
      [[running, lost, 'Then the motor stops within 2 s'], 'failed', /to reach between 0 rpm and 6 rpm/],
      [[running, lost, 'Then the speed is above 1 rpm'], 'spec', /Communication is lost/],
      [[running, lost, 'Then the drive reports no fault'], 'spec', /Communication is lost/],
      [[running, lost, 'When I request register STATUS'], 'spec', /Communication (with the drive "dut" )?is lost/],
      [[running, 'And throughout, the speed stays above 900 rpm', lost], 'spec', /cannot be read after this step/],
    ],
    { rig: simulatedRig({ limits: { speed: '2000 rpm' } }) },
  );
  const times = silent.trace.map(({ atMs }) => atMs);
  expect(Math.max(...times.slice(1).map((atMs, index) => atMs - times[index]))).toBeGreaterThanOrEqual(2000);
});

test.each([
  [['yes', 'yes'], 'passed', undefined],
  [['no', 'yes'], 'error', undefined],
  [['yes', 'no'], 'error', 'The bench is not as it was found. Once it is safe: Open the clamp.'],
])('an operator who answers %j is asked to undo a condition after the safe stop', async (answers, status, haltedBy) => {
  const conditions = { 'the shaft is blocked': { operator: 'Close the clamp', undo: 'Open the clamp' } };
  const asked = [];
  let scenario = null;
  const ask = ({ question, answer }) => {
    asked.push([question, scenario.session.teardownFrom !== undefined]);
    answer(answers[asked.length - 1]);
    return () => {};
  };
  const run = new Run({
    rig: parseRig(JSON.stringify(simulatedRig({ conditions })), 'rig.json'),
    seed: 1,
    operator: { ask },
  });
  const [testCase] = parseFeature(
    feature(['Given a drive', running, 'When the shaft is blocked', 'Then the drive is running']),
    'a.feature',
  );
  const result = await (await StepLibrary.load(sentences)).run(
    testCase,
    run,
    1,
    (progress) => ({ scenario } = progress),
  );
  expect([result.status, run.rig.haltedBy]).toEqual([status, haltedBy]);
  expect(asked).toEqual([
    ['Close the clamp', false],
    ['Open the clamp', true],
  ]);
});
