import { SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import { readGain } from '../../core/devices/drives/myactuator/gains';
import type { MyActuatorOptions } from '../../core/devices/drives/myactuator/options';
import { toShaftRpm, toWireDps } from '../../core/devices/drives/myactuator/options';
import { gainWrite, type Request, requireWhole } from '../../core/devices/drives/myactuator/requests';
import { readRange } from '../../core/measure/limits/limits';
import { numberPattern, parseQuantity } from '../../core/measure/quantity';
import { createRange, parseRange, type Range, rangePattern, requireRangeKind } from '../../core/measure/range';
import { type Kind, requireKind, toBase } from '../../core/measure/unit';
import { drivesOnBus } from '../../core/rig/config/rig';
import { reportedId } from '../../protocol/myactuator/messages';
import { accelerations, dialectGains, functions, type Gain, gains } from '../../protocol/myactuator/names';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { alternatives, number, quantityParameter, quoted, rowParameter, time } from '../common/parameters';
import { enabled, given, missingFeature, myActuator, planRequest, requireOptions, send, sending } from './request';

const gain: Parameter<Gain> = {
  name: 'loop-gain',
  about: `One of: ${gains.map(({ name }) => name).join(', ')}. Velocity is speed, and torque is current`,
  pattern: `(?:${alternatives(['position', 'speed', 'velocity', 'current', 'torque'])}) [Kk]\\w`,
  parse: (text) => findByName('gain', text.replace(/velocity/i, 'speed').replace(/torque/i, 'current'), gains),
};
const store = rowParameter('memory', 'RAM or ROM', [{ name: 'RAM' }, { name: 'ROM' }]);
const rampNames = ['acceleration', ...accelerations];
const ramps = rampNames.map((name, place) => ({ name, indexes: place === 0 ? [0, 1, 2, 3] : [place - 1] }));
const ramp = rowParameter(
  'servo-ramp',
  `One of: ${rampNames.join(', ')}. The first means all four`,
  ramps,
  alternatives(rampNames),
);
type Ramp = (typeof ramps)[number];
const acceleration = quantityParameter('acceleration', '2000 dps/s or 100 rpm/s');
const setting: Parameter<string> = {
  name: 'setting',
  about: 'A value, which is met to within what the frame can hold, or a range',
  pattern: rangePattern,
  parse: (text) => text,
};

/** A bare value stands for all that round to the same count, of the size that `resolutionAt` gives. */
function rangeFor(plan: Plan, kind: Kind, text: string, resolutionAt: (value: number) => number): Range {
  if (!new RegExp(`^${numberPattern}[^±+]*$`).test(text)) {
    const range = readRange(text, plan.options.limits);
    requireRangeKind(kind, range);
    return range;
  }
  const { value, unit } = parseQuantity(text);
  requireKind(unit, kind, text);
  const base = toBase(value, unit);
  return { ...createRange(kind, base - resolutionAt(base) / 2, base + resolutionAt(base) / 2), text };
}

function requireGain(plan: Plan, wanted: Gain): MyActuatorOptions {
  const options = requireOptions(plan);
  if (!dialectGains(options.dialect).includes(wanted)) throw missingFeature(plan, `the ${wanted.name}`);
  return options;
}

function gainRange(plan: Plan, wanted: Gain, text: string): Range {
  const { dialect } = requireGain(plan, wanted);
  return rangeFor(plan, 'number', text, (value) => ({ v2: 2 ** -24, v3: 0, v4: Math.abs(value) * 2 ** -23 })[dialect]);
}

/** The values that pick each of a ramp's accelerations. V2 has only one. */
function rampParts(plan: Plan, { name, indexes }: Ramp): Record<string, number>[] {
  if (requireOptions(plan).dialect !== 'v2') return indexes.map((index) => ({ index }));
  if (indexes.length === 1) throw missingFeature(plan, `a ${name} of its own`);
  return [{}];
}

const rampWrites = (plan: Plan, which: Ramp, rpmPerS: number): Request[] =>
  rampParts(plan, which).map((part) => [
    'write acceleration',
    { ...part, acceleration: toWireDps(rpmPerS, requireOptions(plan)) },
  ]);

const rampRange = (plan: Plan, text: string): Range =>
  rangeFor(plan, 'acceleration', text, () => toShaftRpm(1, requireOptions(plan)));

function idWrite(plan: Plan, id: number): Request {
  const { dialect } = requireOptions(plan);
  if (!Number.isInteger(id) || id < 1 || id > 32) throw new SpecError(`${id} is not an id. Use 1 to 32.`);
  const others = drivesOnBus(plan.drive, plan.allDrives).filter(({ name }) => name !== plan.drive.name);
  const holder = others.find(({ busId }) => busId === id);
  if (holder) throw new SpecError(`The drive "${holder.name}" has id ${id} already. Choose one that is free.`);
  if (dialect === 'v3' && others.length > 0)
    throw new SpecError('On V3 every motor on the bus takes the new id. Put this one on a bus of its own.');
  return dialect === 'v4' ? ['function', { index: functions['set id'], value: id }] : ['write id', { id }];
}

const functionRows = Object.entries(functions).map(([name, index]) => ({ name, index }));

export const myActuatorSettingSentences: Topic = {
  name: 'MyActuator settings',
  sentences: [
    sentence`I write ${gain} ${number} to ${store}`({
      about:
        'Q24 on V2, 0 to 255 on V3, a float on V4. A gain in RAM is put back after the scenario; one in ROM stays.',
      example: given('When I write position Kp 0.25 to RAM', 'Then position Kp reads 0.25'),
      plan: (plan, written, value, { name }) =>
        planRequest(plan, gainWrite(requireGain(plan, written).dialect, written, value, name)),
      run: send,
    }),
    sentence`${gain} reads ${setting}`({
      isCheck: true,
      about: 'Reads the gain that is in use.',
      example: given('When I write speed Ki 0.1 to RAM', 'Then speed Ki reads 0.1'),
      plan: (plan, wanted, text) => ({ wanted, allowed: gainRange(plan, wanted, text) }),
      run: async (scenario, { wanted, allowed }) =>
        scenario.check(wanted.name, await readGain(myActuator(scenario.connection).servo, wanted), allowed),
    }),
    sentence`I set the ${ramp} to ${acceleration}`({
      about: 'It is put back after the scenario. V3 and V4 keep it in ROM.',
      example: given('When I set the acceleration to 2000 dps/s', 'Then the acceleration reads 2000 dps/s'),
      plan: (plan, ...values) => rampWrites(plan, ...values).map((request) => planRequest(plan, request)),
      async run(scenario, requests) {
        for (const request of requests) await send(scenario, request);
      },
    }),
    sentence`the ${ramp} reads ${setting}`({
      isCheck: true,
      about: 'Reads the setting, not what the shaft does.',
      example: given('When I set the acceleration to 100 rpm/s', 'Then the acceleration reads 600 dps/s'),
      plan: (plan, which, text) => ({ which, parts: rampParts(plan, which), allowed: rampRange(plan, text) }),
      async run(scenario, { which, parts, allowed }) {
        for (const part of parts) {
          const { acceleration = Number.NaN } = await myActuator(scenario.connection).servo.read(
            'read acceleration',
            part,
          );
          const name = accelerations[part.index ?? -1] ?? which.name;
          scenario.check(name, toShaftRpm(acceleration, requireOptions(scenario.plan)), allowed);
        }
      },
    }),
    sentence`I set the communication timeout to ${time}`({
      about:
        "The watchdog; 0 ms is off. The rig's communicationTimeout is put back after the scenario. V3 and V4 keep it in ROM.",
      example: enabled(
        'When I set the communication timeout to 200 ms',
        'And I stay silent for 300 ms',
        'Then the brake is locked',
      ),
      ...sending((_, timeout: number) => ['write communication timeout', { timeout: Math.ceil(timeout) }]),
    }),
    sentence`I write the encoder offset ${number} to ROM`({
      about: 'Sets the zero, in counts. It applies after a restart.',
      example: given(
        'When I write the encoder offset 1000 to ROM',
        'And I reset the drive',
        'Then the encoder offset is exactly 1000',
      ),
      ...sending((_, counts: number) => ['write encoder offset', { encoderOffset: requireWhole('An offset', counts) }]),
    }),
    sentence`I write the present position to ROM as zero`({
      about: 'It applies after a restart.',
      example: given('When I write the present position to ROM as zero', 'Then the drive accepts the command'),
      ...sending(() => ['write position as zero']),
    }),
    sentence`I change the id to ${number}`({
      about:
        'Later steps and the safe stop follow the motor to its new id. It stays so, and the rig file has to follow too.',
      example: given('When I change the id to 7', 'And I reset the drive', 'Then the drive reports id 7'),
      plan: (plan, id) => ({ id, request: planRequest(plan, idWrite(plan, id)) }),
      async run(scenario, { id, request }) {
        if (await myActuator(scenario.connection).servo.isTaken(id))
          throw new SpecError(`Another motor answers on id ${id}. Choose one that is free.`);
        await send(scenario, request);
      },
    }),
    sentence`the drive reports id ${number}`({
      isCheck: true,
      about:
        'Asks a V2 for its id. V3 and V4 have no such question for one motor, so it is the id that answers a read.',
      example: given('Then the drive reports id 1'),
      plan: (plan) => void requireOptions(plan),
      async run(scenario, id) {
        const { servo } = myActuator(scenario.connection);
        const isAsked = requireOptions(scenario.plan).dialect === 'v2';
        const values = await servo.read(isAsked ? 'read id' : 'read status 1');
        scenario.check('id', isAsked ? reportedId(values) : servo.memory.id, parseRange(`exactly ${id}`));
      },
    }),
    sentence`I set the function ${quoted} to ${number}`({
      about: `Command 0x20 of V3.3 and later: ${Object.keys(functions).join(', ')}.`,
      example:
        'Given a MyActuator V4 drive\nWhen I set the function "id filter" to 1\nThen the drive accepts the command',
      ...sending((_, name: string, value: number) => {
        const { index } = findByName('function', name, functionRows);
        if (index === functions['set id'])
          throw new SpecError('Say "I change the id to …", which checks that it is free.');
        return ['function', { index, value: requireWhole("A function's value", value) }];
      }),
    }),
    sentence`I reset the drive`({
      about: 'Restarts it, which loses what is in RAM, and waits until it answers again.',
      example: given('When I wait 1 min', 'And I reset the drive', 'Then the uptime is below 10 s'),
      ...sending(() => ['reset']),
    }),
  ],
};
