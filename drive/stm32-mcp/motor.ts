import { DriveFailure, SpecError } from '../../measure/failure';
import { signals } from '../../measure/signal';
import { request } from '../../protocol/stm32-mcp/messages';
import { commands, faultNames, nameOf, states } from '../../protocol/stm32-mcp/names';
import { type Register, register } from '../../protocol/stm32-mcp/registers';
import type { DriveState, Stoppable } from '../drive';
import type { Board } from './board';
import { toAmperes } from './options';

const sources: Readonly<Record<string, Register>> = {
  [signals.speed.name]: register.SPEED_MEAS,
  [signals.busVoltage.name]: register.BUS_VOLTAGE,
  [signals.temperature.name]: register.HEATS_TEMP,
  [signals.power.name]: register.MOTOR_POWER,
  'speed reference': register.SPEED_REF,
};

const portableFaults: Readonly<Record<string, string>> = {
  OVER_VOLTAGE: 'over-voltage',
  UNDER_VOLTAGE: 'under-voltage',
  OVER_TEMPERATURE: 'over-temperature',
  OVER_CURRENT: 'over-current',
  START_UP: 'start-up',
  SPEED_FEEDBACK: 'sensor',
};

const phases: Readonly<Record<number, DriveState['phase']>> = {
  [states.IDLE]: 'stopped',
  [states.FAULT_NOW]: 'stopped',
  [states.FAULT_OVER]: 'stopped',
  [states.ICLWAIT]: 'stopped',
  [states.ANY_STOP]: 'stopping',
  [states.STOP]: 'stopping',
  [states.STOP_IDLE]: 'stopping',
};

const isAligning = ({ name }: DriveState): boolean => name.includes('ALIGN');

const pollMs = 20;
/** Longer than an encoder's alignment and the pause after it, the slowest way that a drive gets out of a state. */
const settleMs = 3000;

/** One motor of a board. Number 0 is whichever was addressed last. */
export class Stm32Motor implements Stoppable {
  private startedAtMs = -Infinity;
  private stoppedBefore = false;

  constructor(
    readonly board: Board,
    public number: number,
  ) {}

  async execute(command: keyof typeof commands): Promise<void> {
    await this.board.ask(request('EXECUTE_CMD', commands[command]), this.number);
  }

  async state(): Promise<DriveState> {
    const status = await this.board.read(register.STATUS, this.number);
    return { phase: phases[status] ?? 'running', name: nameOf(states, status) };
  }

  read(signal: string): Promise<number> {
    const source = sources[signal];
    if (source) return this.board.read(source, this.number);
    if (signal === signals.current.name) return this.readCurrent();
    throw new SpecError(`An STM32 drive does not report the ${signal}.`);
  }

  async faults(): Promise<string[]> {
    const flags = await this.board.read(register.FLAGS, this.number);
    return faultNames((flags | (flags >>> 16)) & 0xffff).map((name) => portableFaults[name] ?? name);
  }

  clearFaults(): Promise<void> {
    return this.execute('FAULT_ACK');
  }

  async run(speedRpm: number, { step = false } = {}): Promise<void> {
    const { clock, options } = this.board.port;
    await this.board.ask(request('SET_RAMP', Math.round(speedRpm), step ? 0 : Math.round(options.ramp)), this.number);
    // START is acknowledged and lost outside IDLE, as in the 400 ms after a STOP.
    const deadlineMs = clock.now() + settleMs;
    for (let state = await this.state(); state.phase !== 'running'; state = await this.state()) {
      if (state.name.startsWith('FAULT') || clock.now() > deadlineMs) {
        const faults = (await this.faults()).join(', ') || 'none';
        throw new DriveFailure(`The motor did not start: STATUS is ${state.name} (faults: ${faults}).`);
      }
      if (state.name === 'IDLE') {
        await this.execute('START_MOTOR');
        this.startedAtMs = clock.now();
      }
      await clock.sleep(pollMs);
    }
  }

  /**
   * During its first alignment an encoder drive acknowledges STOP, passes through IDLE and aligns again, as often as it
   * is stopped. It stays stopped only if that alignment is let finish, and the start that follows it is stopped.
   */
  async stop(): Promise<void> {
    const { clock } = this.board.port;
    const mayBeAligning = await this.mayBeAligning();
    this.stoppedBefore = true;
    await this.execute('STOP_MOTOR');
    const deadlineMs = clock.now() + settleMs;
    for (let idle = 0; mayBeAligning && idle < 3 && clock.now() < deadlineMs; ) {
      await clock.sleep(pollMs);
      const state = await this.state();
      idle = state.phase === 'stopped' ? idle + 1 : 0;
      if (state.phase === 'running' && !isAligning(state)) await this.execute('STOP_MOTOR');
    }
  }

  /** It never throws, because a read that fails must not hold up the stop. */
  private async mayBeAligning(): Promise<boolean> {
    const justStarted = this.board.port.clock.now() - this.startedAtMs < settleMs;
    if (!justStarted && !this.stoppedBefore) return false;
    const state = await this.state().catch(() => undefined);
    return state !== undefined && (justStarted ? state.name !== 'RUN' : isAligning(state));
  }

  /** The profiler's stop works in every build. Failing that, a drive that goes on running is left with no torque. */
  async forceStop(): Promise<void> {
    await this.execute('SC_STOP').catch(() => {});
    await this.board.ask(request('SET_RAMP', 0, 0), this.number).catch(() => {});
    if (Math.abs(await this.read(signals.speed.name)) > 60)
      await this.board.ask(request('SET_CURRENT_REF', 0, 0), this.number);
  }

  /** The magnitude of the current vector, with the sign of the torque. */
  private async readCurrent(): Promise<number> {
    const q = await this.board.read(register.TORQUE_MEAS, this.number);
    const d = await this.board.read(register.FLUX_MEAS, this.number);
    return toAmperes(Math.hypot(q, d) * (q < 0 ? -1 : 1), this.board.port.options);
  }
}
