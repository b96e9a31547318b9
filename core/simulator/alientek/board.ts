import { type Category, report } from '../../../protocol/alientek/categories';
import type { Value } from '../../../protocol/alientek/fields';
import { clamp, modulo } from '../math';
import type { Motor } from '../motor';
import type { Bench } from '../simulator';
import { tickMs } from '../ticker';
import type { AlientekParts } from './parts';

const hallStates = [1, 3, 2, 6, 4, 5];
const phases = [0, 1, 2];
/** How much of the winding's warming reaches the board. */
const boardHeatFraction = 0.25;

const wrap = (value: number, span: number): number => modulo(Math.floor(value), span);

/** The hardware that any firmware runs on: a motor, its sensors and a UART. It survives a power cycle. */
export class Board {
  private turns = 0;
  private freeAtMs = 0;

  constructor(
    readonly motor: Motor,
    readonly parts: AlientekParts,
    private readonly bench: Bench<Uint8Array>,
  ) {}

  get temperatureC(): number {
    const { temperatureC, conditions } = this.motor;
    return conditions.ambientC + (temperatureC - conditions.ambientC) * boardHeatFraction;
  }

  get encoderCount(): number {
    return (this.motor.angleDeg / 360) * this.parts.settings.encoderCounts;
  }

  /** Whether the UART still has bytes to send. */
  get busy(): boolean {
    return this.freeAtMs > this.bench.clock.now();
  }

  step(): void {
    this.motor.step();
    this.turns += (Math.abs(this.motor.speedRpm) * tickMs) / 60_000;
  }

  /** What the sensors give for a category, if it is one of theirs. */
  measure(category: Category): Value[] | undefined {
    return sensors.get(category)?.(this, this.turns);
  }

  /** A reading beyond its field's range reads as the end of the range. */
  frame(category: Category, values: readonly Value[]): Uint8Array {
    const clamped = category.fields.map(({ min, max, steps }, index) => {
      const value = values[index] ?? 0;
      return steps === undefined || typeof value === 'bigint' ? value : clamp(value, min, max);
    });
    return this.parts.encode(category, clamped);
  }

  send(frames: readonly Uint8Array[]): void {
    const { bench } = this;
    const bytes = frames.length > 1 ? Buffer.concat(frames) : frames[0];
    if (!bytes) return;
    this.freeAtMs = Math.max(this.freeAtMs, bench.clock.now()) + bytes.length * (bench.byteMs ?? 0);
    bench.send(bytes);
  }
}

const electricalDeg = ({ angleDeg, parameters }: Motor): number => angleDeg * parameters.polePairs;

const sensors = new Map<Category, (board: Board, turns: number) => Value[]>([
  [report.speed, ({ motor, parts }) => [parts.meters.speedRpm(motor)]],
  [
    report.position,
    ({ motor, encoderCount }) =>
      motor.conditions.sensorLost
        ? [7, 0]
        : [hallStates[wrap(electricalDeg(motor) / 60, 6)] ?? 0, wrap(encoderCount, 65536)],
  ],
  [report.voltage, ({ motor, parts }) => [parts.meters.supplyV(motor)]],
  [
    report.currents,
    ({ motor, parts: { meters } }) =>
      phases.map((phase) => {
        const rad = ((electricalDeg(motor) - 120 * phase) * Math.PI) / 180;
        return meters.idA(motor) * Math.cos(rad) - meters.iqA(motor) * Math.sin(rad);
      }),
  ],
  [
    report.temperatures,
    ({ motor, parts, temperatureC }) => {
      const motorC = parts.meters.temperatureC(motor);
      return [temperatureC + motorC - motor.temperatureC, motorC];
    },
  ],
  [report.mileage, (_, turns) => [BigInt(Math.floor(turns))]],
  [
    report.backEmf,
    ({ motor }) =>
      phases.map((phase) => -motor.backEmfV * Math.sin(((electricalDeg(motor) - 120 * phase) * Math.PI) / 180)),
  ],
  [report.torque, ({ motor, parts }) => [parts.meters.iqA(motor) * motor.parameters.torqueConstant]],
  [report.power, ({ motor, parts }) => [parts.meters.powerW(motor)]],
]);
