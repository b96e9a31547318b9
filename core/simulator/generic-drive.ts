import { background, type Timer } from '../base/clock';
import { SpecError } from '../base/errors';
import { unknownName } from '../base/nearest';
import { quantity, type ValuesOf, type Written } from '../measure/setting';
import { commonDefect, commonDefects, wrongSpeedScale } from './common-defects';
import { applicableDefects, type Defect, healthyHardware, type Parts, withDefects } from './defect';
import { clamp } from './math';
import type { Motor } from './motor';
import { motorSettings, type VoltageTrips, voltageTripSettings } from './motor-settings';
import { Noise } from './noise';
import { Pid } from './pid';
import type { Bench, Build, SimulatedDrive, Simulator } from './simulator';
import { Ticker, tickS } from './ticker';

const voltageTrips: VoltageTrips = { under: 0.6, over: 1.35 };

const settings = {
  ...motorSettings(),
  ...voltageTripSettings(voltageTrips),
  overTemperature: quantity('temperature', 'It trips when it is hotter than this.', '80 °C'),
};

interface GenericParts extends Parts {
  readonly settings: ValuesOf<typeof settings>;
  readonly ignoresStop: boolean;
  toTargetRpm(setPointRpm: number): number;
}

const defects: readonly Defect<GenericParts>[] = [
  ...commonDefects<GenericParts>(),
  { ...commonDefect('wrong-speed-scale'), apply: () => ({ toTargetRpm: (rpm) => rpm * wrongSpeedScale }) },
  { ...commonDefect('no-reverse'), apply: () => ({ toTargetRpm: Math.abs }) },
  { ...commonDefect('ignores-stop'), apply: () => ({ ignoresStop: true }) },
];

const meterNames = {
  speed: 'speedRpm',
  current: 'iqA',
  'bus voltage': 'supplyV',
  temperature: 'temperatureC',
  power: 'powerW',
} as const;
/** The speed loop is critically damped, with both poles here. */
const poleRadS = 25;
/** Well below the speed loop's, so that a move does not overshoot. */
const positionPoleRadS = 3;
const restRpm = 3;

/** A speed loop and trips, tuned to whatever motor it is given. */
class Controller {
  phase: 'running' | 'stopping' | 'stopped' = 'stopped';
  faults: readonly string[] = [];
  private readonly pid: Pid;
  /** What the speed loop follows, or else the current that replaces it. */
  private target: { rpm(): number } | { readonly currentA: number } = { rpm: () => 0 };
  private referenceRpm = 0;

  constructor(
    private readonly motor: Motor,
    private readonly parts: GenericParts,
  ) {
    const { inertia, torqueConstant, currentLimit } = motor.parameters;
    const amperesPerRpmPerS = (inertia / torqueConstant) * (Math.PI / 30);
    this.pid = new Pid(currentLimit);
    this.pid.kp = 2 * poleRadS * amperesPerRpmPerS;
    this.pid.ki = poleRadS ** 2 * amperesPerRpmPerS * tickS;
  }

  run(speedRpm: number): void {
    if (!Number.isFinite(speedRpm)) throw new SpecError(`A simulated motor cannot run at ${speedRpm} rpm.`);
    this.follow({ rpm: () => this.parts.toTargetRpm(speedRpm) });
  }

  setTorque(torqueNm: number): void {
    if (!Number.isFinite(torqueNm)) throw new SpecError(`A simulated motor cannot give ${torqueNm} N·m.`);
    const { torqueConstant, currentLimit } = this.motor.parameters;
    this.follow({ currentA: clamp(torqueNm / torqueConstant, -currentLimit, currentLimit) });
  }

  moveTo(positionDeg: number, speedRpm: number): void {
    if (!(Number.isFinite(positionDeg) && speedRpm > 0))
      throw new SpecError(`A simulated motor cannot move to ${positionDeg}° at ${speedRpm} rpm.`);
    this.follow({
      rpm: () => clamp(((positionDeg - this.motor.angleDeg) * positionPoleRadS) / 6, -speedRpm, speedRpm),
    });
  }

  private follow(target: Controller['target']): void {
    if (this.faults.length > 0) return;
    if (this.phase === 'stopped' || 'currentA' in this.target) {
      this.referenceRpm = this.motor.sensedRpm;
      this.pid.reset();
    }
    this.phase = 'running';
    this.target = target;
  }

  stop(): void {
    if (this.phase !== 'running' || this.parts.ignoresStop) return;
    this.follow({ rpm: () => 0 });
    this.phase = 'stopping';
  }

  coast(): void {
    this.phase = 'stopped';
    this.motor.release();
  }

  clearFaults(): void {
    this.faults = [];
  }

  read(signal: keyof typeof meterNames | 'position'): number {
    if (signal === 'position') return this.motor.angleDeg;
    if (Object.hasOwn(meterNames, signal)) return this.parts.meters[meterNames[signal]](this.motor);
    throw new SpecError(unknownName('signal of a simulated motor:', signal, [...Object.keys(meterNames), 'position']));
  }

  tick(): void {
    const { motor } = this;
    const {
      supply,
      underVoltage = voltageTrips.under * supply,
      overVoltage = voltageTrips.over * supply,
      overTemperature,
    } = this.parts.settings;
    const { supplyV, shorted, sensorLost, emergencyStop } = motor.conditions;
    if (supplyV < underVoltage) this.trip('under-voltage');
    if (supplyV > overVoltage) this.trip('over-voltage');
    if (motor.temperatureC > overTemperature) this.trip('over-temperature');
    if (shorted && motor.bridgeOn) this.trip('over-current');
    if (sensorLost) this.trip('sensor');
    if (emergencyStop) this.trip('emergency stop');
    if (this.phase === 'stopping' && Math.abs(motor.sensedRpm) < restRpm) this.coast();
    if (this.phase !== 'stopped')
      motor.drive('currentA' in this.target ? this.target.currentA : this.regulate(this.target.rpm()));
    motor.step();
  }

  private regulate(targetRpm: number): number {
    const { motor, pid } = this;
    // This lag cancels the regulator's zero, so that a step does not overshoot.
    this.referenceRpm += ((targetRpm - this.referenceRpm) * pid.ki) / pid.kp;
    return pid.step(this.referenceRpm - motor.sensedRpm);
  }

  private trip(fault: string): void {
    if (!this.faults.includes(fault)) this.faults = [...this.faults, fault];
    this.coast();
  }
}

/** Speaks a protocol for the controller. It is called at each power-on. */
export type Firmware = (port: {
  readonly options: Written;
  readonly motor: Omit<Controller, 'tick'>;
  send(message: unknown): void;
  listen(listener: (message: unknown) => void): void;
  repeat(periodMs: number, work: () => void): void;
  now(): number;
}) => void;

function createDrive(
  { clock, seed, send }: Bench<unknown>,
  parts: GenericParts,
  options: Written,
  firmware: Firmware,
): SimulatedDrive<unknown> {
  const motor = new parts.Motor(parts.settings, new Noise(seed));
  const timers: Timer[] = [];
  const listeners: ((message: unknown) => void)[] = [];
  let controller: Controller;
  const ticker = new Ticker(clock, () => controller.tick());
  const repeat = (periodMs: number, work: () => void, slot = timers.length): void => {
    if (!(periodMs >= 1)) throw new SpecError(`A simulator cannot repeat every ${periodMs} ms. Give 1 or more.`);
    const fire = (): void => {
      repeat(periodMs, work, slot);
      ticker.catchUp();
      work();
    };
    timers[slot] = clock.after(periodMs, fire, background);
  };
  const powerOff = (): void => {
    for (const timer of timers.splice(0)) timer.cancel();
    listeners.length = 0;
    motor.release();
  };
  const powerOn = (): void => {
    controller = new Controller(motor, parts);
    firmware({
      options,
      motor: controller,
      send,
      repeat,
      listen: (one) => void listeners.push(one),
      now: () => clock.now(),
    });
  };
  const afterTicks =
    <Arguments extends unknown[], Result>(work: (...values: Arguments) => Result) =>
    (...values: Arguments): Result => {
      ticker.catchUp();
      return work(...values);
    };
  powerOn();
  return {
    receive: afterTicks((message) => {
      for (const listener of listeners) listener(message);
    }),
    motors: afterTicks(() => [motor]),
    change: afterTicks((conditions) => void Object.assign(motor.conditions, conditions)),
    powerCycle: afterTicks(() => {
      powerOff();
      powerOn();
    }),
    close() {
      ticker.close();
      powerOff();
    },
  };
}

const healthyParts = (build: Build): GenericParts => ({
  ...healthyHardware,
  settings: build.settings as GenericParts['settings'],
  ignoresStop: false,
  toTargetRpm: Number,
});

/** A simulator for a family that gives only its protocol: that firmware, on the motor model and a generic controller. */
export function genericSimulator(firmware: Firmware): Simulator {
  return {
    firmwares: ['generic'],
    settings: () => settings,
    defects,
    listDefects: (build) => applicableDefects(healthyParts(build), defects),
    powerOn: (bench, build) =>
      createDrive(bench, withDefects(healthyParts(build), build.defects, defects), build.options, firmware),
  };
}
