import { expect, it } from 'vitest';
import { judgeUnit } from './unit-verdict';

const result = (name, status, message = '', more = {}) => ({
  name,
  status,
  message,
  measurements: [],
  trace: [],
  ...more,
});
const passed = result('Supply', 'passed');
const failed = result('Speed', 'failed', 'Too slow.', { blame: 'drive' });
const mistaken = result('Step', 'error', 'No such step.', { blame: 'spec' });
const broken = result('Link', 'error', 'Unplugged.', { blame: 'rig' });
const judge = (results, more = {}) => judgeUnit({ planned: results.length, results, problems: [], ...more });

it('a unit passes only if every planned scenario ran and passed', () => {
  expect(judge([passed, passed])).toEqual({ verdict: 'pass', exitCode: 0, reason: '', failure: '', trace: [] });
});

it.each([
  [[passed, failed], {}, 'fail', 1, 'Too slow.', 'Speed'],
  [[failed], { planned: 3, abortedBy: 'By Ann.' }, 'fail', 1, 'Too slow.', 'Speed'],
  [[failed, broken], {}, 'fail', 1, 'Too slow. Then an error ended the test: Unplugged.', 'Speed'],
  [[failed], { haltedBy: 'It may\nrun.' }, 'error', 3, 'It may run.', ''],
  [[mistaken], { haltedBy: 'It may run.' }, 'error', 3, 'It may run.', ''],
  [[mistaken, broken], {}, 'error', 3, 'Unplugged.', 'Link'],
  [[mistaken], { abortedBy: 'By Ann.' }, 'error', 2, 'No such step.', 'Step'],
  [[passed], { problems: [{ blame: 'rig', message: 'Disk full.' }] }, 'error', 3, 'Disk full.', ''],
  [[passed], { problems: [{ blame: 'spec', message: 'A hook.' }] }, 'error', 2, 'A hook.', ''],
  [[passed], { planned: 2, abortedBy: 'By Ann.' }, 'aborted', 130, 'By Ann.', ''],
  [[passed], { planned: 2 }, 'error', 2, 'Part of the plan did not run.', ''],
  [
    [result('Coast', 'skipped', 'It brakes.')],
    {},
    'error',
    2,
    '"Coast" was skipped, and a skip is no pass. It brakes.',
    'Coast',
  ],
])('case %#: the verdict, the reason and what a Pareto counts', (results, more, verdict, exitCode, reason, failure) => {
  expect(judge(results, more)).toEqual({ verdict, exitCode, reason, failure, trace: [] });
});

it('a failure goes by the measurement that failed, and keeps its trace', () => {
  const measurements = [
    { name: 'speed', pass: true },
    { name: 'current', pass: false },
  ];
  expect(judge([{ ...failed, measurements, trace: ['02 01'] }])).toMatchObject({
    failure: 'current',
    trace: ['02 01'],
  });
});
