import { Skip, SpecError, WrongValue } from '../../core/base/errors';
import { foldName } from '../../core/base/nearest';
import { isTypo } from '../../core/base/typo';
import type { Capabilities } from '../../core/devices/device';
import type { ConditionName } from '../../core/devices/instruments/bench/conditions';
import type { SwitchConfig } from '../../core/devices/instruments/bench/switches';
import { formatAs, parseAs } from '../../core/measure/quantity';
import { listCapable } from '../../core/rig/config/instruments';
import { requirePowerSwitch } from '../../core/rig/session/power-cycle';
import type { Plant } from '../../core/simulator/bench/plant';
import { conditionCheck } from '../../support/checks/observable';
import { requireUnwatched } from '../../support/checks/recordings';
import { type Parameter, type SentenceBody, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { checks } from '../common/checks';
import { quantityParameter, quoted } from '../common/parameters';
import { answerTimeoutMs, instruct, operatorFor } from './operator';
import { onOrOff, whileRunning } from './supply-and-load';

const absoluteZeroC = -273.15;
const temperature: Parameter<number> = {
  ...quantityParameter('temperature', '90 °C'),
  parse(text) {
    const value = parseAs('temperature', text);
    if (value >= absoluteZeroC) return value;
    throw new WrongValue(`${text} is out of range: it must be at least ${formatAs('temperature', absoluteZeroC)}.`);
  },
};

/** A name that the rig lacks is a reason to skip, unless it is a typo for one that it has. */
function findSwitch(plan: Plan, capability: 'switch' | 'input', name: string): SwitchConfig {
  const all = listCapable(plan.drive, capability) as SwitchConfig[];
  const found = all.find((one) => one.name === name) ?? all.find((one) => foldName(one.name) === foldName(name));
  const intended = all.find((one) => isTypo(name, one.name));
  if (!found && intended) throw new SpecError(`Unknown ${capability} "${name}". Did you mean "${intended.name}"?`);
  if (!found) return plan.lacks(`${capability === 'input' ? 'an' : 'a'} ${capability} named "${name}"`);
  if (capability === 'input' || found.worstCase) return found;
  throw new Skip(`It commands the instrument "${found.uses?.instrument.name}", and the rig gives that no limits.`, {
    code: 'instrument-limits',
  });
}

/** A switch may start the motor, so its drive is watched and stopped as if it had been told to run. */
function setSwitch({ session, plan, connection }: Scenario, config: SwitchConfig, on: boolean): Promise<void> {
  connection.permit(plan.drive.limits.speed === undefined ? { writes: true } : { moves: true });
  return (session.instruments.get(plan.drive, config) as Capabilities['switch']).set(on);
}

/** The rig's binding comes first, then the simulator. */
function planCondition(plan: Plan, name: ConditionName): void {
  const binding = plan.drive.conditions.get(name);
  if (binding && 'switch' in binding) findSwitch(plan, 'switch', binding.switch);
  else if (binding) operatorFor(plan, binding.operator);
  else if (!plan.drive.link.simulated) plan.lacks(`a switch or an operator for "${name}" (conditions)`);
}

/** `detail` is added to what the operator is asked. */
async function setCondition(
  scenario: Scenario,
  name: ConditionName,
  on: boolean,
  simulate: (plant: Plant) => void,
  detail = '',
): Promise<void> {
  const { plan, session, operatorUndos } = scenario;
  const binding = plan.drive.conditions.get(name);
  if (!binding) return simulate(session.simulation.plant(plan.drive));
  if ('switch' in binding) return setSwitch(scenario, findSwitch(plan, 'switch', binding.switch), on);
  const undo = (): Promise<void> => instruct(scenario, binding.undo);
  if (on) operatorUndos.set(binding.undo, undo);
  await (on ? instruct(scenario, binding.operator + detail) : undo());
  if (!on) operatorUndos.delete(binding.undo);
}

const longestWaitMs = ({ drive }: Plan): number =>
  Math.max(answerTimeoutMs, ...listCapable(drive, 'switch').map((one) => one.longestWaitMs ?? 0));

/** A sentence that begins or ends a condition. Its example is `steps`, on a motor that runs. */
function condition(name: ConditionName, on: boolean, about: string, ...steps: string[]): SentenceBody<[]> {
  return {
    about,
    example: whileRunning(...steps),
    plan: (plan) => planCondition(plan, name),
    waitsMs: longestWaitMs,
    run: (scenario) => setCondition(scenario, name, on, (plant) => plant.setSwitch(name, on)),
  };
}

/** It needs no equipment: the host falls silent. A switch may cut the line as well. */
function communication(isLost: boolean, about: string): SentenceBody<[]> {
  const name = 'communication is lost';
  return {
    yields: true,
    about,
    example: whileRunning(
      'When communication is lost',
      'Then the shaft speed stays above 500 rpm for 1 s',
      'When communication is restored',
      'Then the drive is running',
    ),
    plan(plan) {
      if (plan.drive.conditions.has(name)) planCondition(plan, name);
      if (isLost) requireUnwatched(plan, plan.drive);
      plan.outOfContact[isLost ? 'add' : 'delete'](plan.drive.name);
    },
    waitsMs: longestWaitMs,
    async run(scenario) {
      const { connection } = scenario;
      if (isLost) await connection.suspend('communication');
      if (connection.config.conditions.has(name)) await setCondition(scenario, name, isLost, () => {});
      if (!isLost) await connection.resumeCommunication();
    },
  };
}

const cleared = ['And I wait 100 ms', 'And I clear the faults', 'Then the drive reports no fault'];
const briefly = 'And I wait 100 ms';

export const conditionSentences: Topic = {
  name: 'Conditions and switches',
  sentences: [
    sentence`the( ambient) temperature drops/rises/returns to ${temperature}`({
      about:
        'Changes the temperature around drive and motor, which on the simulator follow at once. Like each condition, on a real rig it needs an entry in `conditions`.',
      example: whileRunning(
        'When the ambient temperature rises to 120 °C',
        'Then the drive reports an over-temperature fault within 500 ms',
      ),
      plan: (plan) => planCondition(plan, 'the temperature changes'),
      waitsMs: longestWaitMs,
      run: (scenario, ambientC) =>
        setCondition(
          scenario,
          'the temperature changes',
          true,
          ({ drive }) => drive.change({ ambientC }),
          ` ${formatAs('temperature', ambientC)}`,
        ),
    }),
    sentence`the shaft is blocked`(
      condition(
        'the shaft is blocked',
        true,
        'Holds the shaft still.',
        'When the shaft is blocked',
        'Then the motor stops within 2 s',
      ),
    ),
    sentence`the shaft is freed`(
      condition(
        'the shaft is blocked',
        false,
        'Lets a blocked shaft turn again.',
        'And the shaft is blocked',
        'When the shaft is freed',
        'Then the speed reaches 600 rpm ± 2 % within 2 s',
      ),
    ),
    sentence`the sensor is lost`(
      condition(
        'the sensor is lost',
        true,
        'Cuts the drive off from its Hall sensors, encoder or observer.',
        'When the sensor is lost',
        'Then the drive reports a sensor fault within 500 ms',
      ),
    ),
    sentence`the sensor is restored`(
      condition(
        'the sensor is lost',
        false,
        'Gives the drive its sensor back.',
        'And the sensor is lost',
        briefly,
        'When the sensor is restored',
        ...cleared,
      ),
    ),
    sentence`the phases are shorted`(
      condition(
        'the phases are shorted',
        true,
        'Shorts the motor cable, which a drive notices only while its output is on.',
        'When the phases are shorted',
        'Then the drive reports an over-current fault within 500 ms',
      ),
    ),
    sentence`the short( circuit) is removed`(
      condition(
        'the phases are shorted',
        false,
        'Repairs the motor cable.',
        'And the phases are shorted',
        briefly,
        'When the short circuit is removed',
        ...cleared,
      ),
    ),
    sentence`a phase is open(ed)`({
      ...condition(
        'a phase is open',
        true,
        'Disconnects one phase of the motor.',
        'When a phase is opened',
        'Then the drive reports a fault within 500 ms',
      ),
      yields: true,
    }),
    sentence`the phase is reconnected`({
      ...condition(
        'a phase is open',
        false,
        'Connects it again.',
        'And a phase is opened',
        briefly,
        'When the phase is reconnected',
        ...cleared,
      ),
      yields: true,
    }),
    sentence`the emergency stop is pressed`({
      ...condition(
        'the emergency stop is pressed',
        true,
        "On the simulator, it disables the drive's output.",
        'When the emergency stop is pressed',
        'Then the motor stops within 3 s',
      ),
      yields: true,
    }),
    sentence`the emergency stop is released`({
      ...condition(
        'the emergency stop is pressed',
        false,
        'Ends that.',
        'And the emergency stop is pressed',
        briefly,
        'When the emergency stop is released',
        ...cleared,
      ),
      yields: true,
    }),
    sentence`(the )communication is lost`(
      communication(
        true,
        'From now on nothing is sent to the drive, not even the reads that watch its limits. Instruments can still be used.',
      ),
    ),
    sentence`(the )communication is restored`(communication(false, 'Ends that.')),
    sentence`I switch/turn ${quoted} ${onOrOff}`({
      yields: true,
      about: "Sets one of the rig's `switches`. It is switched off again when the scenario ends.",
      example: whileRunning('When I switch "emergency stop" on', 'Then the motor stops within 3 s'),
      plan: (plan, name, { isOn }) => ({ config: findSwitch(plan, 'switch', name), isOn }),
      waitsMs: longestWaitMs,
      run: (scenario, { config, isOn }) => setSwitch(scenario, config, isOn),
    }),
    ...checks`the input ${quoted} is ${onOrOff}`({
      yields: true,
      about: "Reads one of the rig's `inputs`.",
      example: 'Given a drive\nWhen I switch "brake" on\nThen the input "brake release" is off',
      plan(plan, name, wanted) {
        const input = findSwitch(plan, 'input', name);
        return conditionCheck({
          subject: `the input "${input.name}"`,
          fromBench: true,
          read: ({ session, config }) => (session.instruments.get(config, input) as Capabilities['input']).isOn(),
          name: `${input.name} ${wanted.name}`,
          expected: `the input "${input.name}" to be ${wanted.name}`,
          holds: (isOn) => isOn === wanted.isOn,
          describe: (isOn) => `it is ${isOn ? 'on' : 'off'}`,
        });
      },
    }),
    sentence`I power-cycle the drive`({
      about:
        "Switches the drive off and on, and waits for it to boot: RAM is lost and ROM kept. On a real link it needs the rig's power commands, or a supply.",
      plan(plan) {
        requirePowerSwitch(plan.drive);
        plan.requirePower();
        plan.will({ writes: true, stops: true });
      },
      waitsMs: ({ drive }) => requirePowerSwitch(drive).longestWaitMs ?? 0,
      run: ({ session, connection }) => session.powerCycle(connection),
    }),
  ],
};
