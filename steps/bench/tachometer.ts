import { Skip, SpecError } from '../../core/base/errors';
import { mostTeeth, mostUnevenPercent } from '../../core/devices/instruments/tachometer/settings';
import { sprocketState, type TachometerConfig } from '../../core/devices/instruments/tachometer/type';
import { formatAs, formatQuantity, numberPattern, parseQuantity, type Quantity } from '../../core/measure/quantity';
import { contains, describeValue, type Range } from '../../core/measure/range';
import { signals } from '../../core/measure/signal';
import { requireKind } from '../../core/measure/unit';
import { findSignalSource } from '../../core/rig/config/instruments';
import type { DriveConfig } from '../../core/rig/config/rig';
import { requireWheel, type SprocketOptions } from '../../protocol/speed/recording';
import { requireInteger } from '../../protocol/speed/sensor';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { number, quantityParameter } from '../common/parameters';
import { recordingSentences } from '../speed/speed-recording';
import { getSpeedSystem } from '../speed/speed-system';

const comparedMs = 500;
const running = 'When I run the motor at 1500 rpm\nAnd the speed reaches 1500 rpm ± 2 % within 5 s';
const agrees = 'Then the speed agrees with the tachometer within 1 %';

const tolerance: Parameter<Quantity> = {
  name: 'speed tolerance',
  about: 'A percentage or a speed, such as 1 % or 15 rpm',
  pattern: `(?:± ?|\\+/- ?)?${numberPattern}(?: ?[^\\s\\d,"][^\\s,"]*)??`,
  parse(text) {
    const parsed = parseQuantity(text.replace(/^(±|\+\/-)/, ''));
    if (parsed.unit.kind !== 'percentage') requireKind(parsed.unit, 'speed', text);
    if (parsed.value > 0) return parsed;
    throw new SpecError(`The tolerance is ${text}, but it must be above zero.`);
  },
};
const share: Parameter<number> = { ...quantityParameter('percentage', '5 %'), name: 'share of the pitch' };

const findTachometer = (drive: DriveConfig): TachometerConfig =>
  findSignalSource(drive, signals.tachometerSpeed.name) as TachometerConfig;

/** Changes the simulated sprockets. A real one is as the rig file says. */
function refit({ session }: Scenario, changes: Partial<SprocketOptions>): void {
  const sprocket = session.state(sprocketState);
  if (sprocket.inUse)
    throw new SpecError('The sprocket is in use. Describe it before the first step that reads the tachometer.');
  Object.assign(sprocket.changes, changes);
}

/** The mean of what the drive claims while the tachometer takes one reading, so that both are of the same time. */
async function compare({ connection, session, clock }: Scenario): Promise<{ driveRpm: number; shaftRpm: number }> {
  let measuring = true;
  let sum = 0;
  let count = 0;
  const measured = session.instruments
    .get(connection.config, findTachometer(connection.config))
    .readOver(comparedMs)
    .finally(() => {
      measuring = false;
    });
  const ask = async (): Promise<void> => {
    do {
      sum += Math.abs(await connection.read(signals.speed.name, { driveOnly: true }));
      count++;
      await clock.sleep(connection.config.sampleIntervalMs);
    } while (measuring);
  };
  const [shaftRpm] = await Promise.all([measured, ask()]);
  return { driveRpm: sum / count, shaftRpm };
}

async function checkAgreement(scenario: Scenario, within: Quantity): Promise<void> {
  const { driveRpm, shaftRpm } = await compare(scenario);
  const relative = within.unit.kind === 'percentage';
  const error = relative ? (100 * (driveRpm - shaftRpm)) / shaftRpm : driveRpm - shaftRpm;
  const allowed: Range = {
    text: `within ${formatQuantity(within)}`,
    unit: within.unit,
    low: -within.value,
    high: within.value,
  };
  const name = 'speed error against the tachometer';
  if (contains(allowed, error)) return scenario.check(name, error, allowed);
  const expected = `Expected the speed to agree with the tachometer ${allowed.text}`;
  const claim = `the drive reported ${formatAs('speed', driveRpm)}`;
  const measured =
    shaftRpm > 0
      ? `measured ${formatAs('speed', shaftRpm)}: the drive reads ${describeValue(Math.abs(error), allowed)} ${error > 0 ? 'high' : 'low'}.`
      : `saw no tooth pass.${driveRpm === 0 ? ' A percentage of standstill is nothing: run the motor first, or give the tolerance in rpm.' : ''}`;
  scenario.reject(name, error, allowed, `${expected}, but ${claim} and the tachometer ${measured}`);
}

function describeWheel(plan: Plan, teeth: number, missingTeeth: number): void {
  requireInteger('number of teeth', teeth, 1, mostTeeth);
  requireWheel({ teeth, missingTeeth });
  getSpeedSystem(plan).sprocket = { teeth, missingTeeth };
}

export const tachometerSentences: Topic = {
  name: 'Tachometer',
  sentences: [
    sentence`the speed agrees with the tachometer within ${tolerance}`({
      isCheck: true,
      about: "Compares the drive's mean speed with the shaft's, over the same 500 ms or more, whatever the direction.",
      example: `Given a drive\n${running}\n${agrees}`,
      plan(plan) {
        plan.reads(signals.speed);
        plan.reads(signals.tachometerSpeed);
      },
      run: checkAgreement,
    }),
    sentence`a sprocket with ${number} teeth/tooth`({
      about: 'The sprocket of a capture file, and of the simulated shaft. A real one is as the rig file says.',
      example: `Given a drive\nAnd a sprocket with 25 teeth\n${running}\n${agrees}`,
      plan: (plan, teeth) => describeWheel(plan, teeth, 0),
      run: (scenario, teeth) => refit(scenario, { teeth, missingTeeth: 0 }),
    }),
    sentence`a sprocket with ${number} teeth, ${number}( of them) missing`({
      about: 'The same with a gap. The first number counts the missing teeth too, as in a 60-2 wheel.',
      example: `Given a drive\nAnd a sprocket with 60 teeth, 2 of them missing\n${running}\n${agrees}`,
      plan: describeWheel,
      run: (scenario, teeth, missingTeeth) => refit(scenario, { teeth, missingTeeth }),
    }),
    sentence`the sprocket's teeth are uneven by ${share}`({
      about: 'Moves each tooth from its place by up to this share of the pitch. Simulator only.',
      example: `Given a drive\nAnd the sprocket's teeth are uneven by 10 %\n${running}\n${agrees}`,
      plan(plan, percent) {
        if (!(percent >= 0 && percent <= mostUnevenPercent))
          throw new SpecError(`Teeth can be uneven by 0 % to ${mostUnevenPercent} % of their pitch, not ${percent} %.`);
        if (findTachometer(plan.drive).settings.source.type !== 'simulator')
          throw new Skip(`It needs the simulated sprocket, and the drive "${plan.drive.name}" has another tachometer.`);
      },
      run: (scenario, unevenPercent) => refit(scenario, { unevenPercent }),
    }),
    ...recordingSentences,
  ],
};
