import { bytesEqual } from '../../../../protocol/bytes';
import { type CanFrame, formatCanFrame } from '../../../../protocol/can';
import type { Command } from '../../../../protocol/myactuator/commands';
import type { Values } from '../../../../protocol/myactuator/fields';
import {
  decodeCommand,
  decodeRefusal,
  decodeReply,
  decodeRequest,
  encodeRequest,
  findCommand,
  frameMotorId,
  groupCanId,
  requestCanId,
  requireCommand,
} from '../../../../protocol/myactuator/messages';
import { decodeErrors } from '../../../../protocol/myactuator/names';
import { DriveFailure } from '../../../base/errors';
import { Mutex } from '../../../base/mutex';
import { formatAs } from '../../../measure/quantity';
import type { Answer } from '../../answers';
import { commandEffect, decodeNewId, findEffects, motorsReached } from './effects';
import type { Memory } from './memory';
import type { MyActuatorPort } from './options';
import { settingKey } from './requests';
import { commandCode, describeRequest, isStop, Transport } from './transport';

export interface Reply {
  readonly frame: CanFrame;
  /** Why the drive did not obey, if it did not. */
  readonly refusal?: string;
}

/** The command that restores a setting. */
export interface SavedSetting {
  readonly name: string;
  readonly data: readonly number[];
}

const maxAttempts = 3;
/** A running motor is stopped once its drive has been silent for this long, whatever tries are left. */
const silenceMs = 1000;
/** A teardown retries for as long as the drive sends anything. */
const maxTeardownAttempts = 12;
const wrongEcho = 'wrong echo';
const restartMs = { min: 200, max: 5000 };

/** A second incremental move would go twice as far, and ROM wears. */
function isRepeatable({ kind, name }: Command): boolean {
  return kind !== 'rom' && name !== 'move by' && name !== 'reset';
}

/** One motor's commands, a request at a time: what passes the interlock, what is repeated and what is restored. */
export class Servo {
  readonly memory: Memory;
  private readonly transport: Transport;
  private readonly mutex = new Mutex();

  constructor(readonly port: MyActuatorPort) {
    this.transport = new Transport(port);
    this.memory = this.transport.memory;
  }

  command(name: string): Command {
    return requireCommand(this.port.options.dialect, name);
  }

  /** The reply to a read, or undefined if the drive stays silent. */
  tryRead(command: Command, values?: Values): Promise<CanFrame | undefined> {
    const frame = encodeRequest(command, this.memory.id, values);
    return this.mutex.run(() => this.sendWithRetry(command, frame));
  }

  async read(name: string, values?: Values): Promise<Values> {
    const command = this.command(name);
    return decodeReply(command, await this.readData(command, values));
  }

  async readData(command: Command, values?: Values): Promise<Uint8Array> {
    const reply = await this.tryRead(command, values);
    if (!reply) throw this.noReplyError(command);
    if (values?.index === undefined || reply.data[1] === values.index) return reply.data;
    throw new DriveFailure(
      `The drive answered "${command.name}" for index ${values.index} with index ${reply.data[1]}. Its firmware may be too old to have that one.`,
    );
  }

  /** Sends a command, and gives the answer, which may be a refusal. Throws if one is due and none comes. */
  async send(name: string, values?: Values): Promise<Answer<Reply>> {
    const command = this.command(name);
    // V3 writes all six gains in one frame.
    const others = name.startsWith('write gains') ? await this.read('read gains') : {};
    return this.sendCommand(command, encodeRequest(command, this.memory.id, { ...others, ...values }));
  }

  /** The same, and throws on a refusal too. */
  async execute(name: string, values?: Values): Promise<void> {
    requireAccepted(await this.send(name, values));
  }

  /** Sends any frame exactly once. A frame for several motors gives an answer for each that sends one, lowest id first. */
  async sendRaw(frame: CanFrame): Promise<Answer<Reply>[]> {
    const { port, memory, transport } = this;
    const options = { ...port.options, id: memory.id };
    const isTorques = options.dialect === 'v2' && frame.id === groupCanId;
    const reached = frameMotorId(frame, 0x400) ? [] : motorsReached(frame, options);
    const command = isTorques ? this.command('torque') : decodeCommand(options.dialect, frame.data);
    const isForUs = reached.includes(memory.id);
    for (const effect of findEffects(frame, options)) {
      if (effect.busId === memory.id) port.permit(effect);
      else await port.permitOther(effect);
    }
    if (command && isForUs) await this.saveBefore(command, frame);
    return this.mutex.run(async () => {
      if (isForUs) await this.fenceRaw(command);
      const startMs = port.clock.now();
      if (command && isForUs) this.trackCommand(command, frame);
      if (!isForUs) transport.send(frame);
      const replies = (reached.length > 0 ? reached : [0]).map(async (motor) => {
        const reply = await (isForUs && motor === memory.id
          ? transport.exchange(frame, command)
          : transport.waitForReplyFrom(motor, command));
        return { reply, elapsedMs: port.clock.now() - startMs, own: motor === memory.id };
      });
      const answers: Answer<Reply>[] = [];
      for (const { reply, elapsedMs, own } of await Promise.all(replies)) {
        const known = reached.length > 0 ? command : undefined;
        if (reply || own || reached.length <= 1) answers.push(await this.toAnswer(known, frame, reply, elapsedMs, own));
      }
      if (command?.name === 'reset' && isForUs) await this.awaitRestart();
      if (answers.length === 0)
        answers.push(await this.toAnswer(command, frame, undefined, transport.timeoutMs(command), false));
      return answers;
    });
  }

  async restore({ name, data }: SavedSetting): Promise<void> {
    const frame = { id: requestCanId(this.memory.id), data: Uint8Array.from(data) };
    requireAccepted(await this.sendCommand(this.command(name), frame));
  }

  /** Whether another motor answers on that id. */
  isTaken(id: number): Promise<boolean> {
    const command = this.command('read status 1');
    return this.mutex.run(async () => {
      if (id === this.memory.id) return false;
      this.transport.send(encodeRequest(command, id));
      return (await this.transport.waitForReplyFrom(id, command)) !== undefined;
    });
  }

  noReplyError({ name }: Command): DriveFailure {
    const { name: drive, options } = this.port;
    return new DriveFailure(
      `The drive "${drive}" (id ${this.memory.id}) did not answer "${name}" within ${formatAs('time', options.replyTimeout)} (replyTimeout). Check its power, its id, the bit rate and the termination of the bus.`,
    );
  }

  private async sendCommand(command: Command, frame: CanFrame): Promise<Answer<Reply>> {
    const { port } = this;
    const effect = commandEffect(command, frame.data, port.options);
    if (effect) port.permit(effect);
    await this.saveBefore(command, frame);
    return this.mutex.run(async () => {
      const startMs = port.clock.now();
      const reply = await this.sendWithRetry(command, frame);
      const answer = await this.toAnswer(command, frame, reply, port.clock.now() - startMs, true);
      if (!reply && answer.needsCheck) {
        const once = isRepeatable(command) ? '' : ' It was not sent again, since the drive may have obeyed.';
        throw new DriveFailure(this.noReplyError(command).message + once);
      }
      if (command.name === 'reset') await this.awaitRestart();
      return answer;
    });
  }

  private async sendWithRetry(command: Command, frame: CanFrame): Promise<CanFrame | undefined> {
    const { transport, memory, port } = this;
    const code = commandCode(command);
    const startMs = port.clock.now();
    for (
      let attempt = 0;
      attempt < (port.forTeardown && transport.isAlive ? maxTeardownAttempts : maxAttempts);
      attempt++
    ) {
      const overdue = port.clock.now() - startMs + transport.timeoutMs(command) > silenceMs + port.latencyMs;
      if (attempt > 0 && overdue && !port.forTeardown && port.expectsRunning()) break;
      if (attempt > 0) this.port.remark(`no reply came, so "${command.name}" is tried again`);
      if (!isStop(command) && transport.needsFence(code) && !(await transport.fence(code))) continue;
      const id = command.canId ?? requestCanId(memory.id);
      if (command.kind !== 'read') this.trackCommand(command, frame);
      const reply = await transport.exchange(id === frame.id ? frame : { ...frame, id }, command);
      if (reply || !isRepeatable(command) || command.replyKind === 'none') return reply;
    }
    if (command.kind === 'read' || isRepeatable(command)) return undefined;
    throw this.noReplyError(this.command('read status 1'));
  }

  private async fenceRaw(command: Command | undefined): Promise<void> {
    const code = command ? commandCode(command) : -1;
    for (let left = maxAttempts; !isStop(command) && this.transport.needsFence(code); left--) {
      if (left === 0) throw this.noReplyError(this.command('read status 1'));
      if (await this.transport.fence(code)) return;
    }
  }

  /** Holds the lock, so that no background read mistakes the restart for a dead drive. */
  private async awaitRestart(): Promise<void> {
    const { clock } = this.port;
    const command = this.command('read status 1');
    const deadlineMs = clock.now() + restartMs.max;
    await clock.sleep(restartMs.min);
    do {
      if (await this.sendWithRetry(command, encodeRequest(command, this.memory.id))) return;
    } while (clock.now() < deadlineMs);
    throw new DriveFailure(
      `The drive "${this.port.name}" was still silent ${formatAs('time', restartMs.max)} after a reset.`,
    );
  }

  private trackCommand(command: Command, { data }: CanFrame): void {
    const { memory } = this;
    if (command.kind === 'motion') memory.output = 'driven';
    if (command.name === 'enable') memory.enabling = true;
    if (command.name === 'reset') memory.output = 'unknown';
    const changed = decodeNewId(command, data);
    if (changed && changed !== memory.id) memory.ids = [memory.id, changed];
  }

  private async toAnswer(
    command: Command | undefined,
    sent: CanFrame,
    frame: CanFrame | undefined,
    elapsedMs: number,
    own: boolean,
  ): Promise<Answer<Reply>> {
    const request = `${formatCanFrame(sent)} (${describeRequest(this.port.options.dialect, sent) || 'no command'})`;
    if (!frame) {
      // V2 promises to answer a reset, but may restart first.
      const needsCheck = command?.replyKind !== 'none' && command?.name !== 'reset';
      const meaning = `nothing within ${formatAs('time', this.transport.timeoutMs(command))}`;
      return { request, data: '', meaning, elapsedMs, needsCheck };
    }
    const refusal = command && (await this.findRefusal(command, sent, frame, own));
    if (own && !refusal && (isStop(command) || command?.name === 'enable'))
      this.memory.output = command?.name === 'off' ? 'off' : 'held';
    if (own && this.memory.ids && command && decodeNewId(command, sent.data)) {
      this.memory.id = this.memory.ids[refusal ? 0 : 1];
      if (refusal && refusal !== wrongEcho) this.memory.ids = undefined;
    }
    const meaning = refusal ? `the refusal "${refusal}"` : `"${this.transport.describeReply(frame, command)}"`;
    return {
      request,
      reply: { frame, refusal },
      data: formatCanFrame(frame),
      meaning,
      elapsedMs,
      needsCheck: !!refusal,
    };
  }

  private async findRefusal(
    command: Command,
    sent: CanFrame,
    reply: CanFrame,
    own: boolean,
  ): Promise<string | undefined> {
    const { dialect } = this.port.options;
    if (command.replyKind === 'echo' && bytesEqual(sent.data, reply.data)) return undefined;
    const code = decodeRefusal(dialect, command, reply.data);
    if (code === undefined) {
      // The V3 and V4 manuals show the watchdog's time acknowledged with zeros.
      const mayBeBlank = dialect !== 'v2' && 'timeout' in command.request && !reply.data.subarray(1).some(Boolean);
      return command.replyKind === 'echo' && !mayBeBlank ? wrongEcho : undefined;
    }
    if (own && command.kind === 'motion') {
      // A motor at 0 °C that rests on just that encoder count gives the same bytes.
      const status = this.command('read status 2');
      const again = await this.sendWithRetry(status, encodeRequest(status, this.memory.id));
      if (again?.data.every((byte, at) => at === 0 || byte === reply.data[at])) return undefined;
    }
    return decodeErrors(dialect, code)[0]?.name;
  }

  /** Saves the gain, acceleration, watchdog or periodic report that a frame is about to change, for the teardown. */
  private async saveBefore(command: Command, { data }: CanFrame): Promise<void> {
    const { port } = this;
    if (command.kind !== 'ram' && !/^write (acceleration|communication timeout)$/.test(command.name)) return;
    const { index, command: reported } = decodeRequest(command, data);
    await port.restoreLater(settingKey(command, index ?? reported), async () => {
      const read = findCommand(port.options.dialect, `read ${settingKey(command)}`);
      const old = read
        ? Uint8Array.of(command.code, ...(await this.readData(read, index === undefined ? {} : { index })).subarray(1))
        : encodeRequest(command, 1, { timeout: port.options.communicationTimeout, command: reported ?? 0 }).data;
      return { name: command.name, data: [...old] } satisfies SavedSetting;
    });
  }
}

function requireAccepted({ needsCheck, meaning, request }: Answer): void {
  if (needsCheck) throw new DriveFailure(`The drive answered ${meaning} to ${request}.`);
}
