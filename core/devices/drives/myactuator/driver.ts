import type { CanFrame } from '../../../../protocol/can';
import { readField } from '../../../../protocol/myactuator/fields';
import { decodeErrors, type ErrorFlag, gains, isErrorCode, modeName } from '../../../../protocol/myactuator/names';
import { DriveFailure, ignoreDriveFailure, Skip, SpecError } from '../../../base/errors';
import { findByName } from '../../../base/nearest';
import { formatAs } from '../../../measure/quantity';
import type { Answer } from '../../answers';
import type { TorqueCommand } from '../../capabilities';
import type { Drive, DriveState, RunOptions } from '../../drive';
import { readGain, saveGains, shortestGain } from './gains';
import { identify } from './identify';
import { type MyActuatorPort, toWireDps } from './options';
import { gainWrite, moveValues, torqueRequest } from './requests';
import { type SavedSetting, Servo } from './servo';
import { signalFieldsByName } from './signals';

const pollMs = 50;
const enableMs = { due: 3000, max: 5000 };
/** How long a teardown lets the drive slow the shaft down before it cuts the output. */
const rampDownMs = { unchanged: 200, max: 4000 };
const standstillRpm = 3;
/** More than the offset and noise of a current reading with the output off. */
const idleA = 0.5;

export class MyActuatorDriver implements Drive<CanFrame> {
  readonly servo: Servo;

  constructor(private readonly port: MyActuatorPort) {
    this.servo = new Servo(port);
  }

  identify(): Promise<string | undefined> {
    return identify(this.servo);
  }

  /** Its id is in ROM. */
  forget(): void {
    Object.assign(this.servo.memory, { output: 'unknown', enabling: false, unanswered: [] });
  }

  async read(signal: string): Promise<number> {
    const { servo, port } = this;
    const source = signalFieldsByName.get(signal);
    const command = source && servo.command(source.command);
    const field = source && command?.reply[source.field];
    if (!source || !command || !field)
      throw new SpecError(`MyActuator ${port.options.dialect} does not report the ${signal}.`);
    const reply = await servo.tryRead(command);
    if (!reply) throw servo.noReplyError(command);
    const value = readField(reply.data, field);
    return source.convert ? source.convert(value, port.options) : value;
  }

  async mode(): Promise<string> {
    return modeName(this.port.options.dialect, (await this.servo.read('read mode')).mode ?? -1);
  }

  async isBrakeReleased(): Promise<boolean> {
    return Boolean((await this.servo.read('read status 1')).brakeReleased);
  }

  async errors(): Promise<ErrorFlag[]> {
    return decodeErrors(this.port.options.dialect, (await this.servo.read('read status 1')).errors ?? 0);
  }

  async faults(): Promise<string[]> {
    return [...new Set((await this.errors()).map(({ name, portable }) => portable ?? name))];
  }

  /** No dialect has a command for just this. V2 clears faults as it is enabled, and the others as they restart. */
  async clearFaults(): Promise<void> {
    if ((await this.errors()).length === 0) return;
    if (this.port.options.dialect !== 'v2') return this.servo.execute('reset');
    await this.startUp();
  }

  async run(speedRpm: number, { mayRefuse = false }: RunOptions = {}): Promise<void> {
    this.port.permit({ moves: true, speedRpm });
    await this.makeReady().catch((error: unknown) => (mayRefuse ? ignoreDriveFailure(error) : Promise.reject(error)));
    await this.servo.execute('speed', { speed: toWireDps(speedRpm, this.port.options) });
  }

  /** Any set-point starts a servo, so its state is read first. */
  async setSpeed(speedRpm: number): Promise<boolean> {
    this.port.checkAllowed({ moves: true, speedRpm });
    const { errors, brakeReleased } = await this.servo.read('read status 1');
    const { output, brakeless } = this.servo.memory;
    if (output !== 'driven' || !(brakeReleased || brakeless) || (await this.mode()) === 'none') return false;
    if (errors !== 0 && (await this.state()).phase !== 'running') return false;
    await this.servo.execute('speed', { speed: toWireDps(speedRpm, this.port.options) });
    return true;
  }

  async setTorque(command: TorqueCommand): Promise<void> {
    await this.makeReady();
    await this.servo.execute(...torqueRequest(command, this.port.options));
  }

  async moveTo(positionDeg: number, speedRpm: number): Promise<void> {
    await this.makeReady();
    await this.servo.execute('move to', moveValues(this.port.options, positionDeg, speedRpm));
  }

  async readParameter(name: string): Promise<number> {
    return shortestGain(this.port.options.dialect, await readGain(this.servo, findByName('gain', name, gains)));
  }

  writeParameter(name: string, value: number): Promise<void> {
    return this.servo.execute(...gainWrite(this.port.options.dialect, findByName('gain', name, gains), value, 'RAM'));
  }

  saveParameters(): Promise<void> {
    return saveGains(this.servo);
  }

  restore(saved: SavedSetting): Promise<void> {
    return this.servo.restore(saved);
  }

  /** Enables the motor and releases its brake, unless that is so. It leaves a fault for the spec to find, or to clear. */
  async makeReady(): Promise<void> {
    const { servo, port } = this;
    const { dialect } = port.options;
    const { errors = 0, brakeReleased } = await servo.read('read status 1');
    const { output, enabling, brakeless } = servo.memory;
    if (dialect !== 'v2') return brakeReleased && output === 'driven' ? undefined : servo.execute('release brake');
    const isOn = output !== 'off' && !enabling && (brakeReleased || brakeless);
    if (isOn && (await this.mode()) !== 'none') return;
    if (errors === 0 || isErrorCode(errors)) return this.enable();
    const names = decodeErrors(dialect, errors).map(({ name, portable }) => portable ?? name);
    throw new DriveFailure(
      `The motor was not enabled, since the drive reports ${names.join(', ')} and enabling would erase that. To go on, say "I clear the faults" first.`,
    );
  }

  /** Sends the enable, and waits until the motor holds its position. V3 and V4 only need their brake released. */
  async enable(): Promise<void> {
    if (this.port.options.dialect !== 'v2') return this.servo.execute('release brake');
    const mode = await this.startUp();
    if (mode === 'position') {
      this.servo.memory.brakeless = !(await this.isBrakeReleased());
      return;
    }
    throw new DriveFailure(
      `Expected the motor to hold its position ${formatAs('time', enableMs.due)} after the enable, but after ${formatAs('time', enableMs.max)} its mode is ${mode ?? 'not reported'} and it reports ${(await this.faults()).join(', ') || 'no fault'}.`,
    );
  }

  /** In a scenario the motor stays in closed loop. A teardown goes on to cut the output and lock the brake. */
  async stop(): Promise<void> {
    const { servo, port } = this;
    if (!port.forTeardown) return servo.execute('stop');
    const isStill = await this.rampDown().catch(ignoreDriveFailure);
    // V1 has no brake, and does not answer.
    const lockBrake = (): Promise<void> => servo.execute('lock brake').catch(ignoreDriveFailure);
    // A load is handed from the motor to the brake. A shaft that still turns loses its drive first.
    if (isStill) await lockBrake();
    await servo.execute('off');
    if (!isStill) await lockBrake();
    if (!servo.memory.enabling) return;
    // An enable that is under way would switch the output on and open the brake as it ends.
    await port.clock.sleep(enableMs.due + pollMs);
    await servo.execute('off');
    await lockBrake();
    servo.memory.enabling = false;
  }

  async coast(): Promise<void> {
    // Queued together, so that no other reading comes between them and adds to the coast-down time.
    const [wasReleased] = await Promise.all([this.isBrakeReleased(), this.servo.execute('off')]);
    if (wasReleased && !(await this.isBrakeReleased()))
      throw new Skip('It lets the motor coast, and this drive locks its brake when it is switched off.');
  }

  async readPhaseCurrents(): Promise<number[]> {
    const reply = await this.servo.read('read status 3');
    return [reply.phaseA, reply.phaseB, reply.phaseC].map((currentA) => currentA ?? Number.NaN);
  }

  /** Only commands that do no harm on any generation, since a teardown may not know which this is. */
  async forceStop(): Promise<void> {
    const { servo } = this;
    await servo.execute('torque', { current: 0 }).catch(ignoreDriveFailure);
    await servo.execute('off').catch(ignoreDriveFailure);
    await servo.execute('lock brake');
  }

  /** No dialect reports whether its output is on, so this goes by what was acknowledged and by the current. */
  async state(): Promise<DriveState> {
    const { servo, port } = this;
    const { brakeReleased, errors } = await servo.read('read status 1');
    const { current = Number.NaN } = await servo.read('read status 2');
    const { output, brakeless } = servo.memory;
    const isIdle = Math.abs(current) < idleA;
    if (port.forTeardown || output === 'off') {
      if (output !== 'off') return { phase: 'running', name: 'not switched off' };
      if (isIdle) return { phase: 'stopped', name: 'off' };
      return { phase: 'running', name: `drawing ${formatAs('current', current)} though switched off` };
    }
    if (output === 'held') return { phase: 'stopped', name: 'stopped in closed loop', assumed: true };
    const mode = await this.mode();
    const isCut = isIdle && (mode === 'none' || errors !== 0 || !(brakeReleased || brakeless));
    return isCut ? { phase: 'stopped', name: 'off' } : { phase: 'running', name: `${mode} mode` };
  }

  async sendRaw(frame: CanFrame): Promise<Promise<Answer>[]> {
    return (await this.servo.sendRaw(frame)).map((answer) => Promise.resolve(answer));
  }

  /** Returns the mode that the enable ends in. Polling meanwhile feeds the watchdog. */
  private async startUp(): Promise<string | undefined> {
    const { servo, port } = this;
    await servo.execute('enable');
    const startMs = port.clock.now();
    for (;;) {
      await port.clock.sleep(pollMs);
      const elapsedMs = port.clock.now() - startMs;
      const mode = await this.mode().catch(ignoreDriveFailure);
      if (elapsedMs < (mode === 'position' ? enableMs.due : enableMs.max)) continue;
      servo.memory.enabling = false;
      return mode;
    }
  }

  /** Sends the stop and waits for as long as the shaft slows down. Returns whether it has come to rest. */
  private async rampDown(): Promise<boolean> {
    const { clock } = this.port;
    await this.servo.execute('stop');
    // This detects an adapter that echoes our frames. Its echo of a read would look like a speed of 0.
    await this.servo.read('read status 1');
    const startMs = clock.now();
    let lowestRpm = Infinity;
    let slowedAtMs = startMs;
    for (; ; await clock.sleep(pollMs)) {
      const speedRpm = Math.abs(await this.read('speed'));
      if (speedRpm <= standstillRpm) return true;
      if (speedRpm < lowestRpm - 0.5) {
        lowestRpm = speedRpm;
        slowedAtMs = clock.now();
      }
      if (clock.now() - slowedAtMs >= rampDownMs.unchanged || clock.now() - startMs >= rampDownMs.max) return false;
    }
  }
}

export const connect = (port: MyActuatorPort): MyActuatorDriver => new MyActuatorDriver(port);
