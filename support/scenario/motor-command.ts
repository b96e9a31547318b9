import type { Effect } from '../../core/devices/port';

/** What a scenario's commands, taken in order, have asked of a motor. */
export interface MotorCommand {
  readonly started: boolean;
  /** Where the speed is to end up while the motor is started. NaN if it is to turn at a speed that is not known. */
  readonly setPointRpm: number;
  readonly toPosition: boolean;
}

/** A drive that is started with no set-point has one of its own. */
export const noCommand: MotorCommand = { started: false, setPointRpm: Number.NaN, toPosition: false };

export function applyEffect(before: MotorCommand, effect: Effect): MotorCommand {
  const { moves, starts, stops, speedRpm, toPosition = false } = effect;
  // A torque that comes without a start is a set-point for a mode that the drive need not be in.
  const effort = effect.currentA ?? (starts && effect.torqueNm);
  const started = starts ?? (before.started && !stops);
  if (!moves || (speedRpm ?? effort) === undefined) return { ...before, started };
  if (toPosition) return { started, setPointRpm: 0, toPosition };
  return { started, setPointRpm: speedRpm ?? (effort === 0 ? 0 : Number.NaN), toPosition };
}

/** Where the speed is to end up. NaN if the motor is to turn at a speed that is not known. */
export const expectedRpm = ({ started, setPointRpm }: MotorCommand): number => (started ? setPointRpm : 0);

export const isToldToTurn = (command: MotorCommand): boolean => expectedRpm(command) !== 0;

export const holdsPosition = ({ started, toPosition }: MotorCommand): boolean => started && toPosition;
