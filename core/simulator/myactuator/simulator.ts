import type { CanFrame } from '../../../protocol/can';
import type { Dialect } from '../../../protocol/myactuator/names';
import type { Timer } from '../../base/clock';
import { background } from '../../base/clock';
import { findByName } from '../../base/nearest';
import { applicableDefects, healthyHardware, withDefects } from '../defect';
import type { MotorParameters } from '../motor-settings';
import { Noise } from '../noise';
import type { Bench, Build, SimulatedDrive, Simulator } from '../simulator';
import { Ticker } from '../ticker';
import { myActuatorDefects } from './defects';
import { type Board, Firmware } from './firmware';
import { generations } from './generations';
import { factoryMemory } from './memory';
import type { MyActuatorParts } from './parts';
import { Servo } from './servo';
import { type MyActuatorValues, myActuatorSettings } from './settings';

const firmwares = [{ name: 'manual' }];

/** The motor as seen from the output shaft, through an ideal gear. Loads and instruments are on that shaft. */
function geared(rotor: MotorParameters, ratio: number): MotorParameters {
  return {
    ...rotor,
    inertia: rotor.inertia * ratio ** 2,
    viscousFriction: rotor.viscousFriction * ratio ** 2,
    dryFriction: rotor.dryFriction * ratio,
    torqueConstant: rotor.torqueConstant * ratio,
    polePairs: rotor.polePairs * ratio,
  };
}

function createDevice(bench: Bench<CanFrame>, parts: MyActuatorParts, id: number): SimulatedDrive<CanFrame> {
  const motor = new parts.Motor(geared(parts.settings, parts.gearRatio), new Noise(bench.seed));
  const motors = [motor];
  const rom = factoryMemory(id);
  const timers = new Set<Timer>();
  let servo = new Servo(motor, parts, rom, 0);
  let listensAtMs = 0;
  const ticker = new Ticker(bench.clock, (uptimeMs) => servo.tick(uptimeMs));
  const catchUp = (): void => {
    servo.nowMs = ticker.catchUp();
  };
  const dropTimers = (): void => {
    for (const timer of timers) timer.cancel();
    timers.clear();
  };
  const board: Board = {
    send: (frame) => bench.send(frame),
    after(delayMs, action) {
      const fire = (): void => {
        timers.delete(timer);
        catchUp();
        action();
      };
      const timer = bench.clock.after(delayMs, fire, background);
      timers.add(timer);
    },
    restart() {
      catchUp();
      dropTimers();
      listensAtMs = servo.nowMs + parts.settings.bootTime;
      servo = new Servo(motor, parts, rom, servo.nowMs);
      firmware = new Firmware(servo, board);
    },
  };
  let firmware = new Firmware(servo, board);
  return {
    receive(frame) {
      catchUp();
      if (servo.nowMs >= listensAtMs) firmware.receive(frame);
    },
    motors() {
      catchUp();
      return motors;
    },
    change(conditions) {
      catchUp();
      Object.assign(motor.conditions, conditions);
    },
    powerCycle: board.restart,
    bootTimeMs: parts.settings.bootTime,
    close() {
      ticker.close();
      dropTimers();
    },
  };
}

function createParts({ settings, options }: Build): MyActuatorParts {
  const {
    dialect = 'v2',
    gearRatio = 1,
    countsPerTurn = 2 ** 16,
  } = options as { dialect?: Dialect; gearRatio?: number; countsPerTurn?: number };
  const values = settings as MyActuatorValues;
  const traits = generations[dialect];
  return {
    traits: { ...traits, firmwareDate: values.firmwareDate ?? traits.firmwareDate },
    settings: values,
    gearRatio,
    // The encoder is on the rotor, whichever shaft the dialect refers to.
    countsPerTurn: traits.usesRotorUnits ? countsPerTurn : countsPerTurn * gearRatio,
    ...healthyHardware,
    intercept: (answer) => answer,
  };
}

export const simulator: Simulator<CanFrame> = {
  firmwares: firmwares.map(({ name }) => name),
  settings(firmware) {
    findByName('firmware', firmware, firmwares);
    return myActuatorSettings;
  },
  defects: myActuatorDefects,
  listDefects: (build) => applicableDefects(createParts(build), myActuatorDefects),
  powerOn: (bench, build) =>
    createDevice(
      bench,
      withDefects(createParts(build), build.defects, myActuatorDefects),
      Number(build.options.id ?? 1),
    ),
};
