import { suggestBaseRpm } from '../../protocol/speed/scaling';
import { requireInteger, requirePositive, requireTimerBits } from '../../protocol/speed/sensor';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import { number, quantityParameter, speed, time } from '../common/parameters';
import { exampleSystem, speedChecks } from './speed-checks';
import { getSpeedSystem, parseCounts } from './speed-system';

const clock: Parameter<number> = { ...quantityParameter('frequency', '20 MHz'), name: 'clock' };

const counts: Parameter<number[]> = {
  name: 'counts',
  about: 'One or more whole numbers, such as 65500, 29',
  pattern: String.raw`[-+]?\d.*`,
  parse: parseCounts,
};

export const speedSentences: Topic = {
  name: 'Speed calculation',
  sentences: [
    sentence`a/an ${clock} capture clock with prescaler ${number} and ${number} teeth/tooth`({
      about: 'Describes a sprocket and the timer that its teeth capture. No drive is needed.',
      example: `${exampleSystem}\nThen the greatest measurable speed is exactly 12000000 rpm`,
      plan: (plan, clockHz, prescaler, teeth) => getSpeedSystem(plan).useClock({ clockHz, prescaler, teeth }),
    }),
    sentence`a base speed of ${speed}`({
      about: 'The speed that is 1 per unit, and the top of the fixed-point range.',
      example: `${exampleSystem}\nThen the scaling factor is 2400 and the format is Q26`,
      plan(plan, baseRpm) {
        requirePositive('base speed', baseRpm, 'rpm');
        getSpeedSystem(plan).baseRpm = baseRpm;
      },
    }),
    sentence`a base speed chosen for a top speed of ${speed}`({
      about: 'Takes the lowest base speed that covers the top speed with a scaling factor that is a power of two.',
      example:
        'Given a 20 MHz capture clock with prescaler 32 and 25 teeth\n' +
        'And a base speed chosen for a top speed of 5500 rpm\nThen the base speed is exactly 5859 rpm',
      plan(plan, topRpm) {
        const system = getSpeedSystem(plan);
        system.baseRpm = suggestBaseRpm(system.sensor, topRpm);
      },
    }),
    sentence`a/an ${number}-bit capture timer`({
      about: 'The width at which the timer wraps. It is 16 bits unless stated.',
      example: `${exampleSystem}\nAnd a 12-bit capture timer\nWhen the captured timer values are 4000, 4\nThen the measured delta is 100`,
      plan(plan, timerBits) {
        requireTimerBits(timerBits);
        getSpeedSystem(plan).configure({ timerBits });
      },
    }),
    sentence`the last ${number} periods are averaged`({
      about: 'The speed comes from the mean of the most recent periods.',
      example: `${exampleSystem}\nAnd the last 2 periods are averaged\nWhen the capture deltas are 3900, 4100\nThen the measured delta is 4000`,
      plan(plan, average) {
        requireInteger('number of periods to average', average, 1);
        getSpeedSystem(plan).configure({ average });
      },
    }),
    sentence`standstill is declared after ${time}`({
      about: 'How long without a tooth means standstill. It is one turn of the timer unless stated.',
      example: `${exampleSystem}\nAnd standstill is declared after 5 ms\nWhen no tooth passes for 6 ms\nThen the calculated speed is reported as "standstill"`,
      plan: (plan, standstillMs) => getSpeedSystem(plan).configure({ standstillMs }),
    }),
    sentence`the processor's sign extension is on`({
      about: 'Runs the fixed-point routine with SXM = 1, where some deltas read low.',
      example: `${exampleSystem}\nAnd the processor's sign extension is on\nWhen the capture delta is 12000\nThen the fixed-point speed is exactly 633 rpm`,
      plan(plan) {
        getSpeedSystem(plan).mode = { signExtension: true };
      },
    }),
    sentence`the capture delta(s) is/are ${counts}`({
      about: 'One or more tooth periods, in counts of the timer.',
      example: `${exampleSystem}\nWhen the capture delta is 4000\nThen the calculated speed is exactly 3000 rpm`,
      plan(plan, deltas) {
        for (const delta of deltas) getSpeedSystem(plan).meter.addDelta(delta);
      },
    }),
    sentence`the captured timer value(s) is/are ${counts}`({
      about: 'What the timer held at each tooth. It may wrap between two teeth.',
      example: `${exampleSystem}\nWhen the captured timer values are 65500, 29\nThen the measured delta is 65`,
      plan(plan, timerValues) {
        for (const timerValue of timerValues) getSpeedSystem(plan).meter.capture(timerValue);
      },
    }),
    sentence`no tooth passes for ${time}`({
      about: 'Time in which nothing is captured. The scenario does not wait.',
      example: `${exampleSystem}\nWhen the capture delta is 4000\nAnd no tooth passes for 1 s\nThen the calculated speed is reported as "standstill"`,
      plan: (plan, ms) => void getSpeedSystem(plan).meter.idle(ms),
    }),
    ...speedChecks,
  ],
};
