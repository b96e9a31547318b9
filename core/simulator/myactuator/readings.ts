import type { Values } from '../../../protocol/myactuator/fields';
import { modes } from '../../../protocol/myactuator/names';
import { modulo } from '../math';
import type { Servo } from './servo';

const dpsPerRpm = 6;
const maxEncoderCounts = 2 ** 16;

/** Wraps at 32 bits, as the drive's counter does. */
export function toCounts({ parts }: Servo, angleDeg: number): number {
  return Math.round((angleDeg * parts.countsPerTurn) / 360) | 0;
}

/** Within one turn, and within 16 bits. */
function toSingleTurnCounts({ parts }: Servo, angleDeg: number): number {
  const counts = Math.min(parts.countsPerTurn, maxEncoderCounts);
  return modulo(Math.round((angleDeg * counts) / 360), counts);
}

function readTemperature({ parts, motor }: Servo): number {
  return parts.meters.temperatureC(motor);
}

/** Every dialect's reply takes the fields that it has. */
export function readFeedback(servo: Servo): Values {
  const { parts, motor, angleDeg } = servo;
  return {
    temperature: readTemperature(servo),
    current: parts.meters.iqA(motor),
    speed: parts.meters.speedRpm(motor) * dpsPerRpm * servo.wireRatio,
    encoder: toSingleTurnCounts(servo, angleDeg),
    angle: (Math.round(angleDeg) << 16) >> 16,
  };
}

/** The reads that take no argument, by command. */
export const readings: Readonly<Record<string, (servo: Servo) => Values>> = {
  'read encoder': (servo) => ({ encoder: toCounts(servo, servo.angleDeg) }),
  'read raw encoder': (servo) => ({ encoderRaw: toCounts(servo, servo.rawAngleDeg) }),
  'read encoder offset': ({ ram }) => ({ encoderOffset: ram.offsetCounts }),
  'read single-turn encoder': (servo) => ({
    encoder: toSingleTurnCounts(servo, servo.angleDeg),
    encoderRaw: toSingleTurnCounts(servo, servo.rawAngleDeg),
    encoderOffset: toSingleTurnCounts(servo, servo.rawAngleDeg - servo.angleDeg),
  }),
  'read angle': ({ angleDeg }) => ({ angle: (Math.round(angleDeg * 100) | 0) / 100 }),
  'read single-turn angle': ({ angleDeg }) => ({ angle: modulo(Math.round(angleDeg * 100), 36_000) / 100 }),
  'read mode': ({ parts, mode }) => ({ mode: modes[parts.traits.dialect][mode] }),
  'read power': ({ parts, motor }) => ({ power: parts.meters.powerW(motor) }),
  'read battery voltage': ({ parts }) => ({ voltage: parts.settings.battery }),
  'read status 1': (servo) => ({
    temperature: readTemperature(servo),
    mosfetTemperature: servo.motor.conditions.ambientC,
    brakeReleased: Number(!servo.brakeLocked),
    voltage: servo.parts.meters.supplyV(servo.motor),
    errors: servo.protection.errors || servo.errorCode,
  }),
  'read status 2': readFeedback,
  'read status 3': (servo) => ({
    temperature: readTemperature(servo),
    phaseA: servo.motor.phaseCurrentA(0),
    phaseB: servo.motor.phaseCurrentA(1),
    phaseC: servo.motor.phaseCurrentA(2),
  }),
  'read uptime': ({ nowMs, startedMs }) => ({ uptime: (nowMs - startedMs) >>> 0 }),
  'read firmware date': ({ parts }) => ({ date: parts.traits.firmwareDate }),
};
