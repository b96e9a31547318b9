import { DriveFailure, Skip, SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import { faultNames } from '../../core/devices/drive';
import type { Protocol } from '../../core/devices/family';
import { formatAs } from '../../core/measure/quantity';
import { createRange } from '../../core/measure/range';
import type { Reading } from '../../core/measure/reading';
import { benchSignals, type Signal, signals } from '../../core/measure/signal';
import { builtInFamilies } from '../../core/rig/config/families';
import { findCapable } from '../../core/rig/config/instruments';
import { readDrive } from '../../core/rig/config/rig';
import { userFamilies } from '../../core/rig/config/user-family';
import { checkWithin, recordWait } from '../../support/checks/grammar';
import { conditionCheck, nameCheck, type Observable, observeSignal, rangeCheck } from '../../support/checks/observable';
import { poll } from '../../support/checks/sampling';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { checks } from './checks';
import { getLoad } from './controls';
import { forgetOldFaults, observeExpectedFault, trackOldFaults } from './latched-faults';
import { alternatives, quoted, rowParameter, speed, time } from './parameters';

const titles = builtInFamilies().map((protocol) => ({ name: protocol.title, protocol }));
const titleNames = titles.map(({ name }) => name);
const family = rowParameter('family', `One of: ${titleNames.join(', ')}`, titles, alternatives(titleNames));
const userFaults = (): string[] => userFamilies().flatMap((one) => one.faults ?? []);
const fault: Parameter<string> = {
  name: 'fault',
  about: `One of: ${faultNames.join(', ')}; or a fault of your own driver`,
  // Read when the sentences are registered, which is after the rig.
  get pattern() {
    return [alternatives(userFaults()), '(?:over |under |start )?[\\w-]+'].filter(Boolean).join('|');
  },
  parse(text, plan) {
    const rows = [...faultNames, ...userFaults()].map((name) => ({ name }));
    const { name } = findByName('fault', text, rows);
    const { family } = plan.drive;
    if ([...faultNames, ...(family.faults ?? [])].includes(name)) return name;
    throw new SpecError(`The fault "${name}" is another driver's: ${family.name} has none of that name.`);
  },
};

export async function connect(scenario: Scenario): Promise<void> {
  const { session, plan } = scenario;
  const isNew = !session.connections.has(plan.drive.name);
  await session.connect(plan.drive);
  if (!isNew) return;
  await trackOldFaults(scenario);
  // Its release at the end of an earlier scenario shows only now.
  if (findCapable(plan.drive, 'load')?.prepares) getLoad(scenario);
}

/** Takes a simulated drive of the protocol, built otherwise than the rig file says. */
export function useSimulator(
  plan: Plan,
  protocol: Pick<Protocol, 'name'>,
  changes: { readonly link?: object; readonly [option: string]: unknown },
): void {
  const { name, written } = plan.find(
    `a simulated drive that speaks ${protocol.name}`,
    (drive) => drive.family.name === protocol.name && drive.link.simulated,
  );
  if (plan.drives.has(name))
    throw new SpecError(`The drive "${name}" is running already. Say how it is built the first time that it is named.`);
  plan.use(readDrive(name, { ...written, ...changes, link: { ...(written.link as object), ...changes.link } }));
}

const faults: Observable<string[]> = { subject: 'the faults', read: ({ driver }) => driver.faults() };

const shaftSignal = ({ drive }: Plan): Signal =>
  drive.instruments.tachometer ? signals.tachometerSpeed : benchSignals.shaftSpeed;

/** For a drive that cannot be asked. */
function expectRest(scenario: Scenario, withinMs: number): Promise<void> {
  const { drive } = scenario.plan;
  const observable = observeSignal(shaftSignal(scenario.plan), drive);
  return checkWithin(
    scenario,
    rangeCheck('speed after the stop', observable, createRange('speed', 0, drive.standstillRpm)),
    withinMs,
  );
}

async function expectStop(scenario: Scenario, withinMs: number): Promise<void> {
  const { connection } = scenario;
  const { standstillRpm } = connection.config;
  const name = 'speed after the stop';
  const startMs = scenario.clock.now();
  let elapsedMs = 0;
  let state = '';
  let reading = Number.NaN as Reading;
  const stopped = await poll(scenario, withinMs, async () => {
    const { phase, name: stateName } = await connection.driver.state();
    state = stateName;
    reading = await connection.observe(signals.speed.name);
    elapsedMs = scenario.clock.now() - startMs;
    return phase === 'stopped' && (typeof reading !== 'number' || Math.abs(reading) <= standstillRpm);
  });
  const standstill = createRange('speed', -standstillRpm, standstillRpm);
  const late = `Expected the motor to stop within ${formatAs('time', withinMs)}, but then its state was ${state}`;
  if (typeof reading !== 'number') {
    if (!stopped) throw new DriveFailure(`${late}.`);
    const { faults: trips = [] } = reading.details;
    const tripped = trips.length > 0 ? ` It reports ${trips.join(', ')}.` : '';
    throw new Skip(
      `Rest was not observed. ${reading.message}${tripped} It needs a tachometer to tell that the motor stops.`,
      { code: 'no-tachometer' },
    );
  }
  if (!stopped) scenario.reject(name, reading, standstill, `${late} and its speed ${formatAs('speed', reading)}.`);
  scenario.check(name, reading, standstill);
  recordWait(scenario, 'stop', elapsedMs, withinMs);
}

export const driveSentences: Topic = {
  name: 'Any drive',
  sentences: [
    sentence`a drive`({
      about: "Takes the drive named by --drive, or else the rig's first.",
      example: 'Given a drive\nThen the drive reports no fault',
      plan: (plan) => plan.use(plan.find('a drive', () => true)),
      run: connect,
    }),
    sentence`a/an ${family} drive`({
      about:
        "Takes the rig's first drive of that protocol, or the --drive if it is one. Skips the scenario if there is none.",
      plan: (plan, { protocol }) =>
        plan.use(plan.find(`a drive that speaks ${protocol.name}`, (drive) => drive.family.name === protocol.name)),
      run: connect,
    }),
    sentence`a/an ${family} drive with the firmware ${quoted}`({
      about: 'Takes a simulated drive of that protocol, and has it play that firmware whatever the rig says.',
      plan: (plan, { protocol }, firmware) => useSimulator(plan, protocol, { link: { firmware } }),
      run: connect,
    }),
    sentence`the drive ${quoted}`({
      about: 'Takes the drive of that name. Say it again to turn from one drive to another.',
      plan: (plan, name) => plan.use(plan.findNamed(name)),
      run: connect,
    }),
    sentence`I run the motor at ${speed}`({
      about:
        'Starts the motor if need be and sets its speed. A negative speed is reverse. It does not wait for the speed.',
      example: 'Given a drive\nWhen I run the motor at 1500 rpm\nThen the speed reaches 1500 rpm ± 2 % within 5 s',
      plan: (plan, speedRpm) => plan.will({ moves: true, starts: true, speedRpm }),
      run: async ({ connection }, speedRpm) => (await connection.command({ moves: true, speedRpm })).run(speedRpm),
    }),
    sentence`I stop the motor`({
      about: 'Sends the stop. It does not wait for the shaft.',
      example: 'Given a drive\nAnd I run the motor at 600 rpm\nWhen I stop the motor\nThen the motor stops within 10 s',
      plan: (plan) => plan.will({ writes: true, stops: true }),
      run: async ({ connection }) => (await connection.command({ writes: true })).stop(),
    }),
    sentence`the motor stops within ${time}`({
      isCheck: true,
      about:
        "The drive no longer drives the motor, and the speed is within the rig's standstill. A sensorless drive needs a tachometer for this. While the drive has no power or communication, the shaft alone is measured.",
      example: 'Given a drive\nAnd I run the motor at 600 rpm\nWhen I stop the motor\nThen the motor stops within 10 s',
      plan: (plan) => plan.reads(plan.outOfContact.has(plan.drive.name) ? shaftSignal(plan) : signals.speed),
      run: (scenario, withinMs) =>
        (scenario.connection.background.isSuspended() ? expectRest : expectStop)(scenario, withinMs),
    }),
    ...checks`the drive reports no fault(s)`({
      about: 'No fault is present or latched.',
      example: 'Given a drive\nThen the drive reports no fault',
      within: { about: 'Waits for any fault to be gone, and then watches until the time is up that none comes.' },
      plan: (plan) =>
        plan.drive &&
        conditionCheck({
          ...faults,
          name: 'fault-free',
          expected: 'no fault',
          holdsToEnd: true,
          holds: (names) => names.length === 0,
          describe: (names) => `the drive reports ${names.join(', ') || 'none'}`,
        }),
    }),
    ...checks`the drive reports a/an ${fault} fault`({
      about: 'That fault is present or latched.',
      example:
        'Given a drive\nWhen the supply drops to 6 V\nAnd I wait 500 ms\nThen the drive reports an under-voltage fault',
      plan: (plan, name) =>
        nameCheck(`${name} fault`, `the fault ${name}`, name, observeExpectedFault(plan, name), 'no fault'),
    }),
    sentence`the firmware version is ${quoted}`({
      isCheck: true,
      about: 'Asks the drive. The text is the whole version as reports show it, or its last word.',
      plan: (plan) => void plan.drive,
      async run({ drive }, wanted) {
        const found = await drive.identify?.();
        if (found !== undefined && [found, found.split(' ').at(-1)].includes(wanted)) return;
        throw new DriveFailure(
          `Expected the firmware version "${wanted}", but the drive gives ${found === undefined ? 'none' : `"${found}"`}.`,
        );
      },
    }),
    sentence`I clear the fault(s)`({
      about: "Acknowledges latched faults, in the protocol's own way.",
      example: 'Given a drive\nWhen I clear the faults\nThen the drive reports no fault',
      plan: (plan) => plan.will({ writes: true }),
      async run(scenario) {
        const { drive, connection } = scenario;
        if (!drive.clearFaults)
          throw new Skip(`It clears faults, and ${connection.config.family.name} has no command for that.`);
        await connection.command({ writes: true });
        await drive.clearFaults();
        forgetOldFaults(scenario);
      },
    }),
    sentence`I wait( for) ${time}`({
      about: 'Lets time pass. On the simulator it takes next to none.',
      example: 'Given a drive\nWhen I wait 1 min\nThen the drive reports no fault',
      run: ({ clock }, ms) => clock.sleep(ms),
    }),
    sentence`I stay silent for ${time}`({
      about: 'Sends the drive nothing at all, not even the reads that watch its limits.',
      example: 'Given a drive\nWhen I stay silent for 300 ms\nThen the drive reports no fault',
      plan: (plan) => void plan.drive,
      run: ({ connection, clock }, ms) => connection.background.silently(() => clock.sleep(ms)),
    }),
  ],
};
