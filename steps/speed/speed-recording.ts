import { dirname, isAbsolute, join } from 'node:path';
import { SpecError } from '../../core/base/errors';
import { readCaptureFile } from '../../core/files/captures/capture-file';
import { requireRangeKind } from '../../core/measure/range';
import { type RecordedSpeeds, recordedSpeeds } from '../../protocol/speed/recording';
import { type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { quoted, range } from '../common/parameters';
import { getSpeedSystem } from './speed-system';

const newRecording = (): { speeds?: RecordedSpeeds } => ({});

function load(plan: Plan, path: string, channel?: string): void {
  const { wheel, average, timer } = getSpeedSystem(plan);
  const { runs } = readCaptureFile(isAbsolute(path) ? path : join(dirname(plan.uri), path), { ...timer, channel });
  plan.state(newRecording).speeds = recordedSpeeds(runs, wheel, average);
}

function requireRecording(plan: Plan): RecordedSpeeds {
  const { speeds } = plan.state(newRecording);
  if (speeds) return speeds;
  throw new SpecError(
    'No capture has been loaded. Add a step like: When I load the capture "run.vcd", channel "5". For a drive\'s speed, write "the mean speed over 1 s is …" or, after a recording, "the maximum recorded speed is …".',
  );
}

/** The files of the examples are in features/tachometer. */
const example = `Given a sprocket with 4 teeth\nWhen I load the capture "spin-up.vcd", channel "tach"`;

const figures = [
  { name: 'average speed', key: 'averageRpm', about: 'The angle turned, over the time taken.', is: '1000 rpm ± 0.1 %' },
  { name: 'minimum speed', key: 'minimumRpm', about: 'The slowest tooth period or average.', is: '500 rpm ± 0.1 %' },
  { name: 'maximum speed', key: 'maximumRpm', about: 'The fastest tooth period or average.', is: '1500 rpm ± 0.1 %' },
  { name: 'edge count', key: 'edges', about: 'The number of rising edges, or of timer values.', is: 'exactly 9' },
] as const;

export const recordingSentences: readonly Sentence[] = [
  sentence`I load the capture ${quoted}(,) channel ${quoted}`({
    about: 'Reads the rising edges of a Saleae or sigrok CSV or a VCD. The path is relative to the feature file.',
    example: `${example}\nThen the edge count is exactly 9`,
    plan: load,
  }),
  sentence`I load the capture ${quoted}`({
    about: 'The same for a file with one channel, or for a column of timer values.',
    example:
      'Given a 1 MHz capture clock with prescaler 1 and 4 teeth\n' +
      `When I load the capture "timer-values.txt"\nThen the average speed is 1000 rpm ± 0.1 %`,
    plan: (plan, path) => load(plan, path),
  }),
  ...figures.map(({ name, key, about, is }) =>
    sentence`the ${name} is ${range}`({
      isCheck: true,
      about: `Checks the loaded capture. ${about}`,
      example: `${example}\nThen the ${name} is ${is}`,
      plan(plan, allowed) {
        requireRangeKind(key === 'edges' ? 'number' : 'speed', allowed);
        return { value: requireRecording(plan)[key], allowed };
      },
      run: (scenario, { value, allowed }) => scenario.check(name, value, allowed),
    }),
  ),
];
