import { decodeFields, payloadSize } from '../../../../protocol/stm32-mcp/fields';
import { message, request, revUpPhases } from '../../../../protocol/stm32-mcp/messages';
import { controlModes } from '../../../../protocol/stm32-mcp/names';
import { register } from '../../../../protocol/stm32-mcp/registers';
import { OutOfRange } from '../../../base/errors';
import type { MotorReader } from './motor-reader';
import { type Stm32Port, toAmperes } from './options';

/** A rev-up phase's speed, torque and duration, or undefined if the drive has no such phase. */
export async function readRevUpPhase(motor: MotorReader, phase: number): Promise<number[] | undefined> {
  const { reply } = message.GET_REVUP_DATA;
  const payload = await motor.tryRequest(request('GET_REVUP_DATA', phase));
  return payload?.length === payloadSize(reply) ? decodeFields(reply, payload) : undefined;
}

/** A start replays the last ramp, which may be the firmware's default or another program's. */
export async function permitStoredTarget(port: Stm32Port, motor: MotorReader): Promise<void> {
  if (port.limits.speed === undefined) return;
  const byTorque = (await motor.tryRead(register.CONTROL_MODE)) === controlModes.TORQUE;
  const speedRpm = await motor.tryRead(register.RAMP_FINAL_SPEED);
  if (!byTorque && speedRpm !== undefined) port.permit({ moves: true, speedRpm, motor: motor.number });
}

/** Whatever the set-point, a sensorless start runs through its table, and to the end if the observer does not lock. */
export async function checkRevUp(port: Stm32Port, motor: MotorReader): Promise<void> {
  if ((port.limits.speed ?? port.limits.current ?? port.limits.torque) === undefined) return;
  const count = Math.min((await motor.tryRead(register.RUC_STAGE_NBR)) ?? 0, revUpPhases);
  const phases: number[][] = [];
  for (let phase = 0; phase < count; phase++) phases.push((await readRevUpPhase(motor, phase)) ?? []);
  // The SDK fills the table up with phases that take no time.
  const used = phases.slice(0, phases.findLastIndex(([, , durationMs]) => durationMs !== 0) + 1);
  for (const [phase, [speedRpm, torque = 0]] of used.entries()) {
    try {
      // With no scale the current is unknown, and the run has warned of that.
      port.checkAllowed({ speedRpm, currentA: toAmperes(torque, port.options) || undefined });
    } catch (error) {
      if (!(error instanceof OutOfRange)) throw error;
      throw new OutOfRange(
        `The motor was not started. A sensorless start runs through the drive's rev-up table whatever the set-point, and phase ${phase} of that table is too much for this rig. ${error.message}`,
        error.skipCode,
      );
    }
  }
}
