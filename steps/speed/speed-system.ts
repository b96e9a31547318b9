import { SpecError } from '../../core/base/errors';
import type { CaptureOptions } from '../../core/files/captures/edges';
import { parseNumber, plainText } from '../../core/measure/quantity';
import type { ProcessorMode } from '../../protocol/speed/fixed-point';
import { type MeterOptions, type Period, PeriodMeter } from '../../protocol/speed/period-meter';
import type { Wheel } from '../../protocol/speed/recording';
import { defaultTimerBits, type Sensor, validateSensor } from '../../protocol/speed/sensor';
import type { Plan } from '../../support/scenario/plan';

/** Reads `65500, 29` and `480, 520 and 490`. */
export function parseCounts(text: string): number[] {
  return plainText(text)
    .split(/\s*,?\s+and\s+|\s*,\s+/)
    .flatMap((item) => {
      if (!/^[1-9]\d{0,2}(,\d{3})+$/.test(item)) return item.split(',').map(parseNumber);
      const [one, list] = [item.replaceAll(',', ''), item.replaceAll(',', ', ')];
      throw new SpecError(`"${item}" is ambiguous: write ${one} for one value, or ${list} for several.`);
    });
}

type MeterSettings = MeterOptions & { readonly timerBits: number };

/** The measuring system that a scenario has described so far. It does no I/O, so it is built as steps are planned. */
export class SpeedSystem {
  mode: ProcessorMode = {};
  sprocket: Wheel | undefined;
  private timing: Omit<Sensor, 'timerBits'> | undefined;
  private settings: MeterSettings = { timerBits: defaultTimerBits };
  private base: number | undefined;
  private running: PeriodMeter | undefined;

  get sensor(): Sensor {
    if (this.timing) return { ...this.timing, timerBits: this.settings.timerBits };
    throw new SpecError(
      'No capture clock has been given. Begin with "Given a 20 MHz capture clock with prescaler 32 and 25 teeth".',
    );
  }

  /** The sprocket of a capture file. */
  get wheel(): Wheel {
    const wheel = this.sprocket ?? (this.timing && { teeth: this.timing.teeth, missingTeeth: 0 });
    if (wheel) return wheel;
    throw new SpecError('No sprocket has been given. Begin with a step like "Given a sprocket with 200 teeth".');
  }

  /** What has been said of the timer, which only some capture files need. */
  get timer(): CaptureOptions {
    const { timing, settings } = this;
    return { countHz: timing && timing.clockHz / timing.prescaler, timerBits: settings.timerBits };
  }

  get average(): number | undefined {
    return this.settings.average;
  }

  get baseRpm(): number {
    if (this.base !== undefined) return this.base;
    throw new SpecError('This check needs a base speed. Add a step like "Given a base speed of 5000 rpm".');
  }

  set baseRpm(baseRpm: number) {
    this.base = baseRpm;
  }

  get meter(): PeriodMeter {
    this.running ??= new PeriodMeter(this.sensor, this.settings);
    return this.running;
  }

  get period(): Period {
    if (this.running) return this.running.period;
    throw new SpecError('Nothing has been captured. Add a step like "When the capture delta is 65".');
  }

  /** Captures made with another clock are forgotten. */
  useClock(timing: Omit<Sensor, 'timerBits'>): void {
    this.timing = timing;
    this.running = undefined;
    validateSensor(this.sensor);
  }

  configure(settings: Partial<MeterSettings>): void {
    if (this.running) throw new SpecError('This setting comes too late. Move it before the first capture.');
    this.settings = { ...this.settings, ...settings };
  }
}

const newSystem = (): SpeedSystem => new SpeedSystem();

export function getSpeedSystem(plan: Plan): SpeedSystem {
  return plan.state(newSystem);
}
