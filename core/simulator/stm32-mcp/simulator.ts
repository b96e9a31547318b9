import { findByName } from '../../base/nearest';
import { applicableDefects, healthyHardware, withDefects } from '../defect';
import type { Motor } from '../motor';
import { Noise } from '../noise';
import type { Bench, Build, SimulatedDrive, Simulator } from '../simulator';
import { Ticker } from '../ticker';
import { Axis } from './axis';
import { stm32Defects } from './defects';
import { Dispatcher } from './dispatcher';
import { firmwares } from './firmwares';
import type { Stm32Parts } from './parts';
import { Receiver } from './receiver';
import { defaultFullScaleA, RegisterBank } from './register-bank';
import { type Stm32Values, stm32Settings } from './settings';

/** Everything that a loss of power wipes. The SDK keeps nothing in flash. */
function boot(
  bench: Bench<Uint8Array>,
  parts: Stm32Parts,
  [first, ...others]: readonly [Motor, ...Motor[]],
  random: Noise,
): { axes: readonly Axis[]; receiver: Receiver } {
  const createBank = (motor: Motor): RegisterBank => new RegisterBank(new Axis(motor, parts, random));
  const banks = [createBank(first), ...others.map(createBank)] as const;
  const receiver = new Receiver(bench, parts.traits, parts.intercept(new Dispatcher(parts, banks).answer));
  return { axes: banks.map(({ axis }) => axis), receiver };
}

function createDevice(bench: Bench<Uint8Array>, parts: Stm32Parts): SimulatedDrive<Uint8Array> {
  const createMotor = (index: number): Motor => new parts.Motor(parts.settings, new Noise(bench.seed, index));
  const others = Array.from({ length: (parts.settings.motors ?? 1) - 1 }, (_, index) => createMotor(index + 1));
  const motors = [createMotor(0), ...others] as const;
  const random = new Noise(bench.seed, motors.length);
  let { axes, receiver } = boot(bench, parts, motors, random);
  const ticker = new Ticker(bench.clock, (uptimeMs) => {
    for (const axis of axes) axis.tick(uptimeMs);
  });
  return {
    receive(chunk) {
      const uptimeMs = ticker.catchUp();
      for (const axis of axes) axis.nowMs = uptimeMs;
      receiver.receive(chunk);
    },
    motors() {
      ticker.catchUp();
      return motors;
    },
    change(conditions) {
      ticker.catchUp();
      for (const motor of motors) Object.assign(motor.conditions, conditions);
    },
    powerCycle() {
      ticker.catchUp();
      receiver.reset();
      for (const motor of motors) motor.release();
      ({ axes, receiver } = boot(bench, parts, motors, random));
    },
    close() {
      ticker.close();
      receiver.reset();
    },
  };
}

function createParts({ firmware, settings, options }: Build): Stm32Parts {
  const { motors, fullScaleCurrent } = options as { motors?: number; fullScaleCurrent?: number };
  const values = settings as Stm32Values;
  return {
    traits: findByName('firmware', firmware, firmwares),
    settings: { ...values, motors: values.motors ?? motors },
    fullScaleA: fullScaleCurrent ?? defaultFullScaleA,
    speedLoopGain: 1,
    ...healthyHardware,
    intercept: (answer) => answer,
  };
}

export const simulator: Simulator<Uint8Array> = {
  firmwares: firmwares.map(({ name }) => name),
  settings: (firmware) => stm32Settings(findByName('firmware', firmware, firmwares)),
  // The bare motor takes a step in 11 ms, which is over before a real link has shown it.
  servedDefaults: { acceleration: '5000 rpm/s' },
  defects: stm32Defects,
  listDefects: (build) => applicableDefects(createParts(build), stm32Defects),
  powerOn: (bench, build) => createDevice(bench, withDefects(createParts(build), build.defects, stm32Defects)),
};
