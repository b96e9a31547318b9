import { SpecError, WrongValue } from '../../core/base/errors';
import { formatAs } from '../../core/measure/quantity';
import type { Measurement } from '../../core/measure/range';
import { type Block, type Parameter, type Sentence, sentence } from '../../support/language/sentence';
import type { Scenario } from '../../support/scenario/scenario';
import { number, time } from './parameters';

const mostRepetitions = 1_000_000;
const longestHours = 1000;

const duration: Parameter<number> = {
  ...time,
  name: 'time and colon',
  about: 'A time such as 8 h, which a colon may follow',
  parse: (text, plan) => time.parse(text.replace(/:$/, ''), plan),
};

/** How far it is from its nearer limit. */
function margin({ value, low = -Infinity, high = Infinity, marginal }: Measurement): number {
  return marginal ? -Infinity : Math.min(Number(value) - low, high - Number(value));
}

/** Of each measurement the worst is kept, and the attachments of the last pass, so that memory does not grow. */
async function repeat(scenario: Scenario, block: Block, nextPass: (done: number) => string | undefined): Promise<void> {
  const { measurements, attachments, clock } = scenario;
  const earlier = { measurements: measurements.length, attachments: attachments.length };
  const worst = new Map<string, Measurement>();
  for (let done = 0, pass = nextPass(done); pass !== undefined; pass = nextPass(++done)) {
    attachments.length = earlier.attachments;
    await block.run(pass);
    const seen = new Map<string, number>();
    for (const one of measurements.splice(earlier.measurements).slice(worst.size)) {
      seen.set(one.name, (seen.get(one.name) ?? 0) + 1);
      const key = `${seen.get(one.name)} ${one.name}`;
      const known = worst.get(key);
      if (!known || margin(one) < margin(known)) worst.set(key, one);
    }
    measurements.push(...worst.values());
    // Steps that never wait would keep signals from being handled.
    await clock.sleep(0);
  }
}

const steps = (...lines: string[]): string => ['"""', ...lines, '"""'].map((line) => `  ${line}`).join('\n');
const common = { yields: true, waitsMs: () => Infinity };

export const repeatSentences: readonly Sentence[] = [
  {
    ...sentence`I repeat ${number} time(s)(:)`({
      ...common,
      about: `Runs the steps in its doc string that often, up to ${mostRepetitions} times. The report has the worst of each measurement, and the charts of the last pass.`,
      example: `Given a drive\nWhen I repeat 3 times:\n${steps('Given the motor is running at 600 rpm', 'When I stop the motor', 'Then the motor stops within 5 s')}`,
      plan({ passes }, count) {
        if (!Number.isInteger(count) || count < 1 || passes * count > mostRepetitions)
          throw new WrongValue(
            `Steps cannot be repeated ${passes * count} times. Give a whole number from 1 to ${mostRepetitions}.`,
          );
      },
    }),
    countPasses: (count) => count as number,
    run: (scenario, count, block) =>
      repeat(scenario, block as Block, (done) =>
        done < (count as number) ? `repetition ${done + 1} of ${count}` : undefined,
      ),
  },
  {
    ...sentence`I repeat for ${duration}`({
      ...common,
      about: `The same for a time, up to ${longestHours} h. The pass that is under way then is finished.`,
      example: `Given a drive\nWhen I repeat for 3 s:\n${steps('When I wait 1 s', 'Then the drive reports no fault')}`,
      plan({ passes }, forMs) {
        if (forMs === 0 || passes * forMs > longestHours * 3_600_000)
          throw new WrongValue(
            `Steps cannot be repeated for ${formatAs('time', passes * forMs)}. Give a time above zero, up to ${longestHours} h.`,
          );
      },
    }),
    countPasses: () => 2,
    run(scenario, forMs, block) {
      const { clock } = scenario;
      const startMs = clock.now();
      let passBeganMs = -Infinity;
      return repeat(scenario, block as Block, (done) => {
        if (clock.now() === passBeganMs)
          throw new SpecError('These steps take no time, so they would be repeated for ever. Add a wait.');
        passBeganMs = clock.now();
        const elapsedMs = passBeganMs - startMs;
        return done === 0 || elapsedMs < (forMs as number)
          ? `repetition ${done + 1}, after ${formatAs('time', Math.round(elapsedMs))}`
          : undefined;
      });
    },
  },
];
