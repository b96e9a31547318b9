import { WrongValue } from '../../core/base/errors';
import { formatAs } from '../../core/measure/quantity';
import type { Kind } from '../../core/measure/unit';
import { requirePowerSwitch } from '../../core/rig/session/power-cycle';
import type { MotorConditions } from '../../core/simulator/motor';
import { type Parameter, type SentenceBody, sentence, type Topic } from '../../support/language/sentence';
import { quantityParameter } from '../common/parameters';

function atLeast(least: number, kind: Kind, example: string): Parameter<number> {
  const quantity = quantityParameter(kind, example);
  return {
    ...quantity,
    parse(text, plan) {
      const value = quantity.parse(text, plan);
      if (value >= least) return value;
      throw new WrongValue(`${text} is out of range: it must be at least ${formatAs(kind, least)}.`);
    },
  };
}

const voltage = atLeast(0, 'voltage', '24 V');
const torque = atLeast(0, 'torque', '20 mN·m');
const temperature = atLeast(-273.15, 'temperature', '90 °C');

/** A sentence that changes the conditions of a simulated motor. Its example is `steps`, on a motor that runs. */
function condition<Values extends unknown[]>(
  about: string,
  steps: string,
  toConditions: (...values: Values) => Partial<MotorConditions>,
): SentenceBody<Values> {
  return {
    about: `${about} Simulator only.`,
    example: `Given a drive\nAnd I run the motor at 600 rpm\nAnd I wait 1 s\n${steps}`,
    plan: (plan, ..._values) => plan.requireSimulator(),
    run: ({ session, plan }, ...values) =>
      session.simulation.devices.get(plan.drive.name)?.change(toConditions(...values)),
  };
}

const cleared = 'And I wait 100 ms\nAnd I clear the faults\nThen the drive reports no fault';

export const conditionSentences: Topic = {
  name: 'Conditions',
  sentences: [
    sentence`the supply( voltage) drops/rises/returns to ${voltage}`(
      condition(
        'Changes the supply voltage.',
        'When the supply drops to 6 V\nThen the drive reports an under-voltage fault within 500 ms',
        (supplyV) => ({ supplyV }),
      ),
    ),
    sentence`the( ambient) temperature drops/rises/returns to ${temperature}`(
      condition(
        'Changes the temperature around drive and motor, which follow at once.',
        'When the ambient temperature rises to 120 °C\nThen the drive reports an over-temperature fault within 500 ms',
        (ambientC) => ({ ambientC }),
      ),
    ),
    sentence`a load of ${torque} is applied`(
      condition(
        'Brakes the shaft with this torque, in either direction, in place of any other load.',
        'When a load of 50 mN·m is applied\nAnd I wait 2 s\nThen the speed is 600 rpm ± 2 %',
        (loadNm) => ({ loadNm }),
      ),
    ),
    sentence`the load is removed`(
      condition(
        "Takes all load off the shaft, the rig's own too.",
        'And a load of 50 mN·m is applied\nWhen the load is removed\nThen the speed reaches 600 rpm ± 2 % within 2 s',
        () => ({ loadNm: 0 }),
      ),
    ),
    sentence`the shaft is blocked`(
      condition('Holds the shaft still.', 'When the shaft is blocked\nThen the motor stops within 2 s', () => ({
        blocked: true,
      })),
    ),
    sentence`the shaft is freed`(
      condition(
        'Lets a blocked shaft turn again.',
        'And the shaft is blocked\nWhen the shaft is freed\nThen the speed reaches 600 rpm ± 2 % within 2 s',
        () => ({ blocked: false }),
      ),
    ),
    sentence`the sensor is lost`(
      condition(
        'Cuts the drive off from its Hall sensors, encoder or observer.',
        'When the sensor is lost\nThen the drive reports a sensor fault within 500 ms',
        () => ({ sensorLost: true }),
      ),
    ),
    sentence`the sensor is restored`(
      condition(
        'Gives the drive its sensor back.',
        `And the sensor is lost\nAnd I wait 100 ms\nWhen the sensor is restored\n${cleared}`,
        () => ({ sensorLost: false }),
      ),
    ),
    sentence`the phases are shorted`(
      condition(
        'Shorts the motor cable, which a drive notices only while its output is on.',
        'When the phases are shorted\nThen the drive reports an over-current fault within 500 ms',
        () => ({ shorted: true }),
      ),
    ),
    sentence`the short( circuit) is removed`(
      condition(
        'Repairs the motor cable.',
        `And the phases are shorted\nAnd I wait 100 ms\nWhen the short circuit is removed\n${cleared}`,
        () => ({ shorted: false }),
      ),
    ),
    sentence`I power-cycle the drive`({
      about:
        "Switches the drive off and on, and waits for it to boot: RAM is lost and ROM kept. On a real link it needs the rig's power commands.",
      plan(plan) {
        requirePowerSwitch(plan.drive);
        plan.will({ writes: true, stops: true });
      },
      waitsMs: ({ drive }) => requirePowerSwitch(drive).longestWaitMs ?? 0,
      run: ({ session, connection }) => session.powerCycle(connection),
    }),
  ],
};
