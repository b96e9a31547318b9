import { named } from '../../measure/nearest';
import { withDefects } from '../defect';
import type { Bench, Device, Simulator } from '../device';
import { trueMeters } from '../meters';
import { Motor } from '../motor';
import { Noise } from '../noise';
import { Ticker } from '../ticker';
import { Axis } from './axis';
import { stm32Defects } from './defects';
import { Dispatcher } from './dispatcher';
import { firmwares } from './firmwares';
import type { Stm32Parts } from './parts';
import { Receiver } from './receiver';
import { defaultFullScaleA, RegisterBank } from './register-bank';
import { type Stm32Values, stm32Settings } from './settings';

function assemble(bench: Bench<Uint8Array>, parts: Stm32Parts): Device<Uint8Array> {
  const bankOf = (index: number): RegisterBank =>
    new RegisterBank(new Axis(new Motor(parts.settings, new Noise(bench.seed, index)), parts));
  const others = Array.from({ length: (parts.settings.motors ?? 1) - 1 }, (_, index) => bankOf(index + 1));
  const banks = [bankOf(0), ...others] as const;
  const axes = banks.map(({ axis }) => axis);
  const motors = axes.map(({ motor }) => motor);
  const receiver = new Receiver(bench, parts.traits, parts.intercept(new Dispatcher(parts, banks).answer));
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
    change(surroundings) {
      ticker.catchUp();
      for (const motor of motors) Object.assign(motor.surroundings, surroundings);
    },
    close() {
      ticker.close();
      receiver.reset();
    },
  };
}

export const stm32Simulator: Simulator<Uint8Array> = {
  firmwares: firmwares.map(({ name }) => name),
  settings: (firmware) => stm32Settings(named('firmware', firmware, firmwares)),
  defects: stm32Defects,
  powerOn(bench, { firmware, settings, defects, options }) {
    const { motors, fullScaleCurrent } = options as { motors?: number; fullScaleCurrent?: number };
    const values = settings as Stm32Values;
    const healthy: Stm32Parts = {
      traits: named('firmware', firmware, firmwares),
      settings: { ...values, motors: values.motors ?? motors },
      fullScaleA: fullScaleCurrent ?? defaultFullScaleA,
      meters: trueMeters,
      intercept: (answer) => answer,
    };
    return assemble(bench, withDefects(healthy, defects, stm32Defects));
  },
};
