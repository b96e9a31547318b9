import { DriveFailure, errorMessage, RigError, SpecError } from '../../core/base/errors';
import { permitSetting } from '../../core/devices/rig-instrument';
import { formatAs } from '../../core/measure/quantity';
import { contains, createRange } from '../../core/measure/range';
import { findCapable } from '../../core/rig/config/instruments';
import { permit } from '../../core/rig/safety/interlock';
import { switchSupply } from '../../core/rig/session/power-cycle';
import { requireUnwatched } from '../../support/checks/recordings';
import { poll } from '../../support/checks/sampling';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Scenario } from '../../support/scenario/scenario';
import {
  getLoad,
  getSupply,
  loadControl,
  parseLevel,
  requireLoad,
  requireSupply,
  supplyControl,
} from '../common/controls';
import { alternatives, quantityParameter, rowParameter, speed, time } from '../common/parameters';

const voltage: Parameter<number> = {
  ...quantityParameter('voltage', '24 V'),
  parse: (text, plan) => parseLevel(plan, supplyControl, text),
};
const torque = quantityParameter('torque', '20 mN·m');
export const onOrOff = rowParameter(
  'on or off',
  'on or off',
  [
    { name: 'on', isOn: true },
    { name: 'off', isOn: false },
  ],
  alternatives(['on', 'off']),
);

export const whileRunning = (...steps: string[]): string =>
  ['Given a drive', 'And the motor is running at 600 rpm', ...steps].join('\n');

/** A dip may last this much longer than it should. */
const dipOverrun = { share: 0.5, ms: 50 };

async function dip(scenario: Scenario, voltageV: number, forMs: number): Promise<void> {
  const { clock } = scenario;
  const supply = getSupply(scenario);
  const beforeV = supply.voltageV;
  // An instrument's first command takes longer than the rest, which would shorten the dip.
  await supply.setVoltage(beforeV);
  const startMs = clock.now();
  await supply.setVoltage(voltageV);
  await supply.awaitVoltage(startMs + forMs - clock.now());
  await clock.sleep(startMs + forMs - clock.now());
  const lastedMs = clock.now() - startMs;
  await supplyControl.apply(scenario, beforeV);
  if (lastedMs <= forMs * (1 + dipOverrun.share) + dipOverrun.ms + (requireSupply(scenario.plan).link?.latencyMs ?? 0))
    return;
  throw new RigError(
    `The supply is too slow for ${formatAs('time', forMs)}: setting and measuring it took ${formatAs('time', Math.round(lastedMs))}.`,
  );
}

interface Boot {
  /** The step that switched the supply on, and when. */
  readonly step: number;
  readonly startMs: number;
  /** How long the drive took to answer, if it then had no fault. */
  readonly readyMs?: number;
}

const bootState = (): { boot?: Boot } => ({});

/** Why the drive is not ready, if it is not. */
async function findNotReady({ drive }: Scenario): Promise<string | undefined> {
  try {
    const faults = await drive.faults();
    return faults.length > 0 ? `It reports ${faults.join(', ')}.` : undefined;
  } catch (error) {
    if (error instanceof DriveFailure) return errorMessage(error);
    throw error;
  }
}

async function expectReady(scenario: Scenario, withinMs: number): Promise<void> {
  const { session, plan, clock } = scenario;
  const { boot } = session.state(bootState);
  let { startMs = clock.now(), readyMs }: Partial<Boot> = boot?.step === plan.stepCount - 1 ? boot : {};
  let problem: string | undefined;
  await poll(scenario, startMs + withinMs - clock.now(), async () => {
    problem = await findNotReady(scenario);
    if (problem) readyMs = undefined;
    return !problem;
  });
  const elapsedMs = readyMs ?? clock.now() - startMs;
  const inTime = createRange('time', undefined, withinMs + plan.drive.link.latencyMs);
  if (!problem && contains(inTime, elapsedMs)) return scenario.check('time to ready', elapsedMs, inTime);
  const why = problem || `It took ${formatAs('time', Math.round(elapsedMs))}.`;
  scenario.reject(
    'time to ready',
    elapsedMs,
    inTime,
    `Expected the drive to be ready within ${formatAs('time', withinMs)}. ${why}`,
  );
}

const setsSupply = { plan: supplyControl.plan, run: supplyControl.apply };
const setsLoad = { plan: loadControl.plan, run: loadControl.apply };
const underVoltage = 'Then the drive reports an under-voltage fault within 500 ms';
const offAndOn = [
  'When I switch the supply off',
  'And I wait 1 s',
  'And I switch the supply on',
  'Then the drive is ready within 2 s',
];

export const supplyAndLoadSentences: Topic = {
  name: 'Supply and load',
  sentences: [
    sentence`the supply( voltage) drops/rises/returns to ${voltage}`({
      about: "Sets the supply, in volts or in percent of the drive's normal voltage, and waits until it measures that.",
      example: whileRunning('When the supply drops to 6 V', underVoltage),
      ...setsSupply,
    }),
    sentence`I set the supply( voltage) to ${voltage}`({
      yields: true,
      about: 'The same.',
      example: whileRunning('When I set the supply to 20 V', 'Then the supply voltage is 20 V ± 1 %'),
      ...setsSupply,
    }),
    sentence`the supply( voltage) drops/dips/rises to ${voltage} for ${time}`({
      yields: true,
      about: 'A dip or a surge, and back. It is a rig error if the supply does not get there in that time.',
      example: whileRunning('When the supply drops to 70 % for 200 ms', 'Then the drive reports no fault'),
      plan(plan, voltageV, forMs) {
        if (forMs === 0) throw new SpecError('A dip of no length does nothing. Give a time.');
        const before = supplyControl.planned(plan);
        plan.requirePower();
        for (const level of [voltageV, before]) supplyControl.plan(plan, level);
      },
      run: dip,
    }),
    sentence`I switch/turn the supply ${onOrOff}`({
      yields: true,
      about:
        'Switches its output. While it is off, the drive is not watched. Switching on waits until the drive answers.',
      example: whileRunning(...offAndOn),
      plan(plan, { isOn }) {
        const { id, uses } = requireSupply(plan);
        permitSetting(uses.instrument, 'voltage', 0);
        plan.will(isOn ? {} : { writes: true, stops: true });
        for (const fed of plan.allDrives.filter((drive) => findCapable(drive, 'supply')?.id === id)) {
          if (!isOn) requireUnwatched(plan, fed);
          plan.unpowered[isOn ? 'delete' : 'add'](fed.name);
        }
      },
      waitsMs: (plan) => requireSupply(plan).settings.bootTime,
      async run(scenario, { isOn }) {
        const { session, connection, plan, clock } = scenario;
        const startMs = clock.now();
        const tookMs = await switchSupply(session, connection, isOn);
        // Asked before the voltage is measured, which may take long enough for a fault to go.
        const isReady = isOn && !(await findNotReady(scenario));
        session.state(bootState).boot = { step: plan.stepCount, startMs, readyMs: isReady ? tookMs : undefined };
        await getSupply(scenario).awaitVoltage();
      },
    }),
    sentence`the drive is ready within ${time}`({
      yields: true,
      isCheck: true,
      about:
        'It answers, and reports no fault. Straight after "I switch the supply on", the time counts from the switching.',
      example: whileRunning(...offAndOn),
      plan: (plan) => void plan.drive,
      run: expectReady,
    }),
    sentence`a load of ${torque} is applied`({
      about:
        'Brakes the shaft with this torque, in either direction, in place of any other load. It waits until the load measures that.',
      example: whileRunning('When a load of 50 mN·m is applied', 'And I wait 2 s', 'Then the speed is 600 rpm ± 2 %'),
      ...setsLoad,
    }),
    sentence`I set the load( torque) to ${torque}`({
      yields: true,
      about: 'The same.',
      example: whileRunning('When I set the load to 50 mN·m', 'Then the shaft torque is 50 mN·m ± 2 %'),
      ...setsLoad,
    }),
    sentence`the load is removed`({
      about: "Releases the load. On the simulator, that takes the link's own `load` off too.",
      example: whileRunning(
        'And a load of 50 mN·m is applied',
        'When the load is removed',
        'Then the speed reaches 600 rpm ± 2 % within 2 s',
      ),
      plan: (plan) => loadControl.plan(plan, 0),
      run: (scenario) => loadControl.apply(scenario, 0),
    }),
    sentence`the load drives the shaft at ${speed}`({
      yields: true,
      about:
        'Has a dynamometer hold the shaft at that speed, whatever the drive does, until the load is set or removed.',
      example:
        'Given a drive\nWhen the load drives the shaft at 300 rpm\nThen the shaft speed reaches 300 rpm ± 2 % within 1 s',
      plan(plan, speedRpm) {
        const { instrument } = requireLoad(plan).uses;
        if (!instrument.profile.commands.has('setSpeed')) plan.lacks('a load that can drive the shaft');
        permitSetting(instrument, 'speed', speedRpm);
        permit(plan.drive, { moves: true, speedRpm });
      },
      async run(scenario, speedRpm) {
        scenario.connection.permit({ moves: true, speedRpm });
        await getLoad(scenario).driveShaft(speedRpm);
      },
    }),
  ],
};
