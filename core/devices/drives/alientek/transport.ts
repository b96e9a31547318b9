import { type Category, command, controls, motorTypes, report } from '../../../../protocol/alientek/categories';
import { describeFrame } from '../../../../protocol/alientek/describe';
import type { Value } from '../../../../protocol/alientek/fields';
import { decodeNumber, type Frame, findFrames, maxFrameLength, packFrame } from '../../../../protocol/alientek/frame';
import { OutOfRange } from '../../../base/errors';
import { formatAs } from '../../../measure/quantity';
import { frameEffect, hasValidCrc, isControl } from './effects';
import { type Memory, portMemory } from './memory';
import type { AlientekPort } from './options';
import { Readings } from './readings';

/** Demo firmware loses a control command that comes within two passes of its main loop after another. */
export const commandGapMs = 100;

/** Where a firmware departs from the manual. */
export interface FirmwareQuirks {
  /** It is built on ALIENTEK's demo code: the rig says so, or it sends no fault frame. */
  readonly demo: boolean;
  /** The set-point that the run command imposes. */
  readonly startRpm?: number;
  /** A larger change of set-point is dropped. */
  readonly largestStepRpm?: number;
  /** A higher set-point is cut to this. */
  readonly maxRpm?: number;
}

const demoQuirks: Readonly<Record<number, Omit<FirmwareQuirks, 'demo'>>> = {
  [motorTypes['brushed DC']]: { startRpm: 50, largestStepRpm: 300, maxRpm: 300 },
  [motorTypes.BLDC]: { startRpm: 400 },
};

/** The link to one drive. Everything except "get all" is sent from here, through the interlock. */
export class Transport {
  readonly readings: Readings;
  readonly memory: Memory;
  /** The end of the raw bytes sent so far, which may be the start of a frame. */
  private rawTail = new Uint8Array();
  private controlAtMs = -Infinity;

  constructor(readonly port: AlientekPort) {
    this.readings = new Readings(port);
    this.memory = portMemory(port);
  }

  get isDemo(): boolean {
    return this.port.options.demoCode ?? this.memory.faultBits === undefined;
  }

  /** Finds out with reads only, and only once. Throws for a drive that gives no state, whose stop could not be confirmed. */
  async quirks(): Promise<FirmwareQuirks> {
    const { memory, readings } = this;
    if (memory.motorType === undefined) {
      const [type] = await Promise.all([
        readings.wait(report.motorType, { optional: true }),
        memory.faultBits ?? readings.wait(report.faults, { optional: true }),
      ]);
      // A drive that has not answered at all has shown nothing of its firmware.
      if (!type || !readings.last(report.state)) await readings.next(report.state);
      memory.motorType = type ? decodeNumber(type) : 0;
    }
    const demo = this.isDemo;
    const defaults = demo ? demoQuirks[memory.motorType] : undefined;
    const { startSpeed = defaults?.startRpm, largestStep = defaults?.largestStepRpm } = this.port.options;
    return { demo, startRpm: startSpeed, largestStepRpm: largestStep, maxRpm: defaults?.maxRpm };
  }

  /** Throws if the speed at which the firmware starts is beyond the rig's limit. */
  permitStart({ startRpm }: FirmwareQuirks): void {
    const { name, limits } = this.port;
    if (startRpm !== undefined && Math.abs(startRpm) > (limits.speed ?? Infinity)) {
      throw new OutOfRange(
        `Refused: the run command starts this firmware at ${formatAs('speed', startRpm)} whatever the set-point, beyond the limit of ${formatAs('speed', limits.speed ?? 0)} that the rig sets for the drive "${name}" (limits.speed). Raise the limit, or give the firmware's true startSpeed in the rig file.`,
        'limits.speed',
      );
    }
    this.port.permit({ moves: true, speedRpm: startRpm });
  }

  /** Waits until a control command would not be lost. */
  async awaitCommandGap(): Promise<void> {
    const { clock } = this.port;
    const leftMs = (): number => this.controlAtMs + commandGapMs - clock.now();
    while (leftMs() > 0.001) await clock.sleep(leftMs());
  }

  async control(name: keyof typeof controls): Promise<void> {
    await this.awaitCommandGap();
    this.send(command.control, [controls[name]]);
  }

  /** The values have to fit their fields. */
  send(category: Category, values: readonly Value[]): void {
    const bytes = packFrame(category, values, this.readings.order);
    this.transmit(bytes, this.framesCompletedBy(bytes).filter(hasValidCrc), () => describeFrame({ category, bytes }));
    this.rawTail = new Uint8Array();
  }

  /** The frames that these bytes would hold or complete. */
  framesCompletedBy(bytes: Uint8Array): Frame[] {
    return findFrames(Buffer.concat([this.rawTail, bytes]), 'to-drive').filter(({ end }) => end > this.rawTail.length);
  }

  sendRaw(bytes: Uint8Array): void {
    const frames = this.framesCompletedBy(bytes);
    const descriptions = frames.map((frame) => describeFrame(frame) + (hasValidCrc(frame) ? '' : ' (bad checksum)'));
    this.transmit(bytes, frames, () => descriptions.join('; ') || 'no whole frame');
    this.rawTail = Buffer.concat([this.rawTail, bytes]).subarray(-maxFrameLength);
  }

  private transmit(bytes: Uint8Array, frames: readonly Frame[], meaning: () => string): void {
    const { port, memory } = this;
    const effects = frames.flatMap((frame) => frameEffect(frame, port.options) ?? []);
    for (const effect of effects) port.permit(effect);
    port.send(bytes, meaning);
    for (const frame of frames) {
      if (frame.category === command.speed || frame.category === command.control) memory.speedRpm = undefined;
      if (frame.category !== command.control) continue;
      this.controlAtMs = port.clock.now();
      memory.started = false;
      if (isControl(frame, controls.brake)) memory.brakes++;
    }
    if (effects.some(({ moves }) => moves) && !port.forTeardown) memory.brakes = 0;
  }
}
