import {
  command,
  type controls,
  modes,
  motorTypes,
  pids,
  report,
  states,
} from '../../../../protocol/alientek/categories';
import { faultNames } from '../../../../protocol/alientek/describe';
import { decodeNumber, encodeFrame } from '../../../../protocol/alientek/frame';
import { lookUpName } from '../../../../protocol/numbers';
import { DriveFailure, Skip } from '../../../base/errors';
import { formatAs } from '../../../measure/quantity';
import type { TorqueCommand } from '../../capabilities';
import { type DriveState, type RunOptions, SetPointDropped } from '../../drive';
import { type AlientekPort, noTorqueMode, toWireTorque } from './options';
import { DriveSettings } from './settings';
import { amplitudeA } from './signals';
import { commandGapMs, type FirmwareQuirks, Transport } from './transport';

const maxAttempts = 3;
/** Firmware that pushes its new state does so within this. */
const stateDueMs = 15;
const noCurrentA = 0.05;
const unpoweredStates: readonly number[] = [states.idle, states.error, states.braking];

/** Starts and stops a drive that acknowledges nothing, by watching what each command does. */
export class Motion {
  readonly transport: Transport;
  readonly settings: DriveSettings;
  /** Faults that a stop may have cleared as a side effect. They count until a step clears them. */
  private erasedBits = 0;

  constructor(protected readonly port: AlientekPort) {
    this.transport = new Transport(port);
    this.settings = new DriveSettings(this.transport);
  }

  async run(wantedRpm: number, { mayRefuse = false }: RunOptions = {}): Promise<void> {
    const { transport, settings } = this;
    const speedRpm = Math.round(wantedRpm);
    encodeFrame(command.speed, [speedRpm]);
    this.port.checkAllowed({ moves: true, speedRpm });
    const quirks = await transport.quirks();
    this.port.permit({ moves: true, speedRpm });
    const state = await this.stateCode();
    if (!mayRefuse && (state === states.error || state === states.stalled)) throw await this.notRunningError(state);
    if (state !== states.running || !transport.memory.started) {
      await this.prepareStart(quirks);
      // Firmware that keeps its set-point must not start at an old one.
      await settings.set(command.speed, speedRpm);
      transport.send(command.mode, [modes.speed]);
      await this.start(state);
      transport.memory.speedRpm = quirks.startRpm ?? speedRpm;
    }
    await this.stepSpeedTo(speedRpm, quirks);
    transport.send(command.mode, [modes.speed]);
    this.port.permit({ moves: true, starts: true });
  }

  async setSpeed(wantedRpm: number): Promise<boolean> {
    const speedRpm = Math.round(wantedRpm);
    encodeFrame(command.speed, [speedRpm]);
    this.port.checkAllowed({ moves: true, speedRpm });
    const quirks = await this.transport.quirks();
    // A demo that has braked still has its output on, so a set-point alone would turn the motor.
    if ((await this.stateCode()) !== states.running) return false;
    await this.stepSpeedTo(speedRpm, quirks);
    this.transport.send(command.mode, [modes.speed]);
    return true;
  }

  async setTorque({ torqueNm }: TorqueCommand): Promise<void> {
    const { transport, settings } = this;
    const quirks = await transport.quirks();
    if (quirks.demo) throw noTorqueMode();
    const state = await this.stateCode();
    if (state === states.error || state === states.stalled) throw await this.notRunningError(state);
    const mustStart = state !== states.running || !transport.memory.started;
    if (mustStart) {
      await this.prepareStart(quirks);
      // Firmware that ignores the mode must not start at an old speed.
      await settings.set(command.speed, 0);
    }
    await settings.set(command.torque, toWireTorque(torqueNm));
    await settings.set(command.mode, modes.torque);
    if (mustStart) await this.start(state);
    this.port.permit({ moves: true, starts: true });
  }

  /** One command, as it is. What it does is for the spec to check. */
  async sendControl(name: keyof typeof controls): Promise<void> {
    const { transport } = this;
    if (name !== 'stop') await (name === 'run' ? this.prepareStart(await transport.quirks()) : this.saveGains());
    await transport.control(name);
    // Until the main loop has seen a run command, that would still overwrite a new set-point.
    await transport.awaitCommandGap();
  }

  async stop(): Promise<void> {
    if (this.isListenOnly) return this.transport.control('stop');
    this.erasedBits |= this.transport.memory.faultBits ?? 0;
    try {
      for (let attempt = 0; attempt < 2; attempt++) if (await this.tryStop('stop')) return;
      // One demo ignores stop, and another does not report it. Firmware that follows the manual must obey it.
      if (!(await this.transport.quirks()).demo) return;
      for (let attempt = 0; attempt < maxAttempts; attempt++) if (await this.tryStop('brake')) return;
    } catch (error) {
      // A drive whose frames do not arrive may still receive commands.
      if (error instanceof DriveFailure) await this.forceStop();
      throw error;
    }
  }

  async coast(): Promise<void> {
    if ((await this.transport.quirks()).demo)
      throw new Skip("It lets the motor coast, and firmware like ALIENTEK's demos stops only by braking.");
    await this.stop();
    if ((await this.stateCode()) === states.braking)
      throw new Skip('It lets the motor coast, and this drive brakes when it is told to stop.');
  }

  async forceStop(): Promise<void> {
    const { transport } = this;
    if (this.port.forTeardown) transport.send(command.speed, [0]);
    await transport.control('brake');
  }

  async state(): Promise<DriveState> {
    if (this.isListenOnly) return { phase: 'stopped', name: 'not reported' };
    const { readings, memory } = this.transport;
    const code = await this.stateCode();
    const name = lookUpName(states, code);
    if (unpoweredStates.includes(code)) return { phase: 'stopped', name };
    if (code === states.stalled) {
      const drawsCurrent = amplitudeA(await readings.next(report.currents)) > noCurrentA;
      return { phase: drawsCurrent ? 'running' : 'stopped', name };
    }
    // The position demo always reports "running". Only the speed shows whether it has stopped.
    const mayBePositionDemo = this.transport.isDemo && memory.motorType === motorTypes['brushed DC'];
    if (code === states.running && mayBePositionDemo && memory.brakes >= maxAttempts)
      return { phase: 'stopped', name: 'running (this firmware never reports a stop)', assumed: true };
    return { phase: 'running', name };
  }

  async faults(): Promise<string[]> {
    const { readings, memory } = this.transport;
    const { demo } = await this.transport.quirks();
    const [state, fresh] = await Promise.all([
      this.stateCode(),
      demo ? undefined : readings.wait(report.faults, { optional: true }),
    ]);
    const bits = memory.faultBits ?? 0;
    if (!fresh && bits !== 0 && state !== states.error) {
      throw new DriveFailure(
        `The drive last reported ${faultNames(bits).join(', ')}, and has sent no fault frame since to say whether that still holds.`,
      );
    }
    if (!fresh) this.port.remark('no fault frame came, so faults are read from the state alone');
    const named = [...new Set(faultNames(bits | this.erasedBits).map((name) => name.replace('motor-', '')))];
    if (state === states.stalled) return [...named, 'stall'];
    if (state === states.error) return named.length > 0 ? named : ['unknown'];
    return state <= states.braking ? named : [...named, `state ${lookUpName(states, state)}`];
  }

  /** The protocol has no command for it. Stop is the one way out of the error state that moves nothing. */
  async clearFaults(): Promise<void> {
    this.erasedBits = 0;
    for (let attempt = 0; attempt < 2; attempt++) {
      await this.transport.control('stop');
      if ((await this.stateCode(stateDueMs)) === states.idle) return;
    }
  }

  async stateCode(pushWaitMs?: number): Promise<number> {
    return decodeNumber(await this.transport.readings.next(report.state, pushWaitMs));
  }

  /** A drive with a broken receive wire has failed its scenario. The speed is enough to tell that it is safe. */
  private get isListenOnly(): boolean {
    return this.port.forTeardown && this.transport.memory.reportsNoState === true;
  }

  protected async prepareStart(quirks: FirmwareQuirks, mayPoll = true): Promise<void> {
    this.transport.permitStart(quirks);
    await this.saveGains(mayPoll);
  }

  /** The brake that stops a demo also resets its first two PID groups. */
  private async saveGains(mayPoll = true): Promise<void> {
    if (!(await this.transport.quirks()).demo) return;
    await Promise.all(pids.slice(0, 2).map(({ set }) => this.settings.saveForRestore(set, mayPoll)));
  }

  /**
   * Sends the command, and returns the first expected state, or else the state once the command has had time to work.
   */
  private async stateAfter(name: keyof typeof controls, isExpected: (code: number) => boolean): Promise<number> {
    const { clock, latencyMs } = this.port;
    await this.transport.control(name);
    const untilMs = clock.now() + commandGapMs + latencyMs;
    let code = await this.stateCode(stateDueMs + latencyMs);
    while (!isExpected(code) && clock.now() < untilMs) code = await this.stateCode();
    return code;
  }

  private async tryStop(name: 'stop' | 'brake'): Promise<boolean> {
    const isExpected = (code: number): boolean => unpoweredStates.includes(code);
    return isExpected(await this.stateAfter(name, isExpected));
  }

  private async start(before: number): Promise<void> {
    const { transport } = this;
    // A state that said "running" already confirms nothing, so the command goes out once more and is given its time.
    const stale = before === states.running;
    if (stale) await transport.control('run');
    for (let attempt = 1; ; attempt++) {
      const code = await this.stateAfter('run', (found) => found === states.running);
      if (code === states.running) break;
      if (attempt === maxAttempts) throw await this.notRunningError(code);
    }
    if (stale) await transport.awaitCommandGap();
    transport.memory.started = true;
  }

  private async notRunningError(state: number): Promise<DriveFailure> {
    const faults = await this.faults();
    const cause = faults.length > 0 ? ` and it reports ${faults.join(', ')}` : '';
    return new DriveFailure(`Expected the drive to run, but its state is ${lookUpName(states, state)}${cause}.`);
  }

  /** Sets the speed in steps that the firmware will not drop. From an unknown set-point it goes through 0. */
  private async stepSpeedTo(
    speedRpm: number,
    { largestStepRpm = Infinity, maxRpm = Infinity }: FirmwareQuirks,
  ): Promise<void> {
    const { memory } = this.transport;
    // It is sent all the same, because firmware that is built on the demo may have raised the limit.
    if (Math.abs(speedRpm) > maxRpm) {
      this.port.recordCause(
        new SetPointDropped(
          `The drive "${this.port.name}" was asked for ${formatAs('speed', speedRpm)}, and ALIENTEK's DC speed demo cuts a set-point to ${formatAs('speed', maxRpm)}.`,
        ),
      );
    }
    const stepRpm = Math.floor(largestStepRpm);
    const towards = (fromRpm: number): number => fromRpm + Math.max(-stepRpm, Math.min(speedRpm - fromRpm, stepRpm));
    const knownRpm = stepRpm === Infinity ? speedRpm : memory.speedRpm;
    for (let nextRpm = knownRpm === undefined ? 0 : towards(Math.round(knownRpm)); ; nextRpm = towards(nextRpm)) {
      await this.settings.set(command.speed, nextRpm);
      // The step is measured once in each pass of the main loop.
      if (stepRpm < Infinity) await this.port.clock.sleep(commandGapMs / 2);
      if (nextRpm === speedRpm) break;
    }
    memory.speedRpm = speedRpm;
  }
}
