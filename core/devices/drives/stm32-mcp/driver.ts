import { decodeFirmwareVersion, encodeRequest, request } from '../../../../protocol/stm32-mcp/messages';
import { nackCodes } from '../../../../protocol/stm32-mcp/names';
import { register, registerAt } from '../../../../protocol/stm32-mcp/registers';
import { ignoreDriveFailure } from '../../../base/errors';
import { asReading, type Reading } from '../../../measure/reading';
import type { Answer } from '../../answers';
import type { Drive, Stoppable } from '../../drive';
import { Board } from './board';
import { BackgroundMotor, readCurrent, Stm32Motor } from './motor';
import type { Stm32Port } from './options';
import { isAck } from './pending-replies';
import type { SavedSetting } from './saved-settings';

/** A board, seen as the motor that the scenario addresses. */
export class Stm32Driver extends Stm32Motor implements Drive<Uint8Array> {
  constructor(port: Stm32Port) {
    super(new Board(port), port.options.motor ?? 0);
  }

  async identify(): Promise<string | undefined> {
    const ask = (): ReturnType<Board['exchange']> =>
      this.board.exchange(encodeRequest(request('GET_FW_VERSION'), this.board.memory.motors > 1 ? 1 : 0));
    // The link's previous user may have left the receiver misaligned. The second attempt realigns it first.
    const first = await ask().catch(ignoreDriveFailure);
    const { reply } = isAck(first?.reply) ? first : await ask();
    this.board.memory.contacted = true;
    const found = isAck(reply) ? decodeFirmwareVersion(reply.payload) : undefined;
    return found && `${found.name} ${found.version}`;
  }

  /** STOP_MOTOR switches the PWM off. */
  coast(): Promise<void> {
    return this.stop();
  }

  forget(): void {
    Object.assign(this.board.memory, { currentMotor: 1, feedback: {}, transport: undefined });
  }

  sendRaw(bytes: Uint8Array): Promise<Promise<Answer>[]> {
    return this.board.sendRaw(bytes);
  }

  readMoving(signal: string): Promise<ReadonlyMap<number, Reading>> {
    const { board } = this;
    return board.readMovingMotors<Reading>((motor) =>
      signal === 'speed'
        ? board.motorState(motor.number).feedback.read(motor).catch(asReading)
        : readCurrent(motor, board.port.options),
    );
  }

  viewMotor(number: number): Stm32Motor {
    return number === this.number || this.board.memory.motors === 1 ? this : new BackgroundMotor(this.board, number);
  }

  settle(): Promise<void> {
    return this.board.finishRampChecks();
  }

  async restore({ motor, request: write, unless }: SavedSetting): Promise<void> {
    const { board } = this;
    const to = board.memory.motors > 1 ? motor : 0;
    if (!unless || (await board.read(registerAt(unless.id), to)) !== unless.value) await board.request(write, to);
  }

  async motors(): Promise<ReadonlyMap<string, Stoppable>> {
    const { memory, port } = this.board;
    // With no earlier contact, as after a crash, it also probes for a second motor.
    const most = memory.contacted || port.simulated ? memory.motors : Math.max(memory.motors, 2);
    if (most === 1) return new Map([['', this]]);
    const motors = new Map<string, Stm32Motor>();
    for (let number = most; number >= 1; number--) {
      if (number <= port.options.motors || (await this.exists(number)))
        motors.set(`motor ${number}`, new Stm32Motor(this.board, number));
    }
    memory.motors = Math.max(...[...motors.values()].map((motor) => motor.number));
    return motors;
  }

  private async exists(number: number): Promise<boolean> {
    const { reply } = await this.board.exchange(encodeRequest(request('GET_REG', register.STATUS.id), number), {
      retry: true,
    });
    return isAck(reply) || !reply.valid || reply.payload[0] !== nackCodes.BAD_MOTOR_SELECTED;
  }
}

export const connect = (port: Stm32Port): Stm32Driver => new Stm32Driver(port);
