import { WrongValue } from '../../core/base/errors';
import type { Effect } from '../../core/devices/port';
import { trimFloatNoise } from '../../core/measure/unit';
import { findTorqueConstant } from '../../core/rig/config/rig';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { commandCapable, lacksCapability } from './capability';
import { angle, quantityParameter, speed } from './parameters';

const torque = quantityParameter('torque', '20 mN·m');
/** The speed of a move that gives none. */
const modestRpm = 30;

/** Whether the motor has started is for the driver to say, once it has. */
const beforeStart = (effect: Effect): Effect => ({ ...effect, starts: undefined });

function planMove(
  plan: Plan,
  positionDeg: number,
  speedRpm: number,
): Required<Pick<Effect, 'positionDeg' | 'speedRpm'>> & Effect {
  const { family, options } = plan.drive;
  if (!(speedRpm > 0)) throw new WrongValue('A move needs a speed above 0, with no sign.');
  if (!family.checkMove) throw lacksCapability(plan, 'moves to a position', 'position control');
  family.checkMove(positionDeg, speedRpm, options);
  const effect = { moves: true, starts: true, toPosition: true, positionDeg, speedRpm } as const;
  plan.will(effect);
  return effect;
}

async function move(scenario: Scenario, effect: ReturnType<typeof planMove>): Promise<void> {
  await (await commandCapable(scenario, beforeStart(effect))).moveTo(effect.positionDeg, effect.speedRpm);
}

export const motionSentences: Topic = {
  name: 'Any drive: torque and position',
  sentences: [
    sentence`I command a torque of ${torque}`({
      yields: true,
      about:
        'Starts the motor if need be, in torque mode. Nothing but the load, and the watch on limits.speed, holds the speed down.',
      example: 'Given a drive\nWhen I command a torque of 20 mN·m\nThen the current reaches 0.5 A ± 5 % within 1 s',
      plan(plan, torqueNm) {
        const { family, options } = plan.drive;
        if (!family.checkTorque) throw lacksCapability(plan, 'commands a torque', 'torque control');
        const torqueConstant = findTorqueConstant(plan.drive);
        const command = { torqueNm, currentA: torqueConstant && trimFloatNoise(torqueNm / torqueConstant) };
        const effect = { moves: true, starts: true, ...command } as const;
        plan.will(effect);
        family.checkTorque(command, options);
        return effect;
      },
      run: async (scenario, effect) => (await commandCapable(scenario, beforeStart(effect))).setTorque(effect),
    }),
    sentence`I move to ${angle}`({
      yields: true,
      about: `Enables the motor if need be, and moves to that position at ${modestRpm} rpm, or at half of limits.speed if that is less. It does not wait for the shaft.`,
      plan: (plan, to) => planMove(plan, to, Math.min(modestRpm, (plan.drive.limits.speed ?? Infinity) / 2)),
      run: move,
    }),
    sentence`I move to ${angle} at up to ${speed}`({
      yields: true,
      about: 'The same at that speed. A family that has this sentence itself uses its own.',
      plan: planMove,
      run: move,
    }),
  ],
};
