import {
  type Category,
  command,
  demoGetAllReports,
  report,
  storedValues,
} from '../../../../protocol/alientek/categories';
import { type CrcOrder, decodeNumber, type Frame, otherOrder, packFrame } from '../../../../protocol/alientek/frame';
import type { Timer } from '../../../base/clock';
import { DriveFailure } from '../../../base/errors';
import { formatAs } from '../../../measure/quantity';
import { FrameReceiver } from './frame-receiver';
import { type Memory, portMemory } from './memory';
import type { AlientekPort } from './options';

/** An answer to "get all" takes 20 ms of wire and more, and demo firmware does nothing else meanwhile. */
const pollGapMs = 40;
const pollRetryMs = 150;
const timeoutMs = 1000;
/** A reading that comes at least this often is waited for, since "get all" would only repeat the last one. */
const slowestPushMs = 300;

const endOfAnswer = demoGetAllReports.at(-1);
/** Early firmware has no "get all". It answers a reading's own code, and this one with the PID groups. */
const gainsCode = 0x20;
const alwaysInAnswer = new Set(demoGetAllReports);
const sentOnEvents = new Set([report.state, report.faults, ...storedValues.map((stored) => stored.report)]);

/** What is known of one category. */
interface Slot {
  last?: Frame;
  /** The number of the last "get all" that has brought it. */
  answered: number;
  pushedAtMs: number;
  periodMs: number;
}

export interface WaitOptions {
  /** How long to wait for the drive to push it, before polling. */
  readonly pushWaitMs?: number;
  /** Gives up, with no failure, on a drive that answers but leaves this category out. */
  readonly optional?: boolean;
}

interface Waiter {
  readonly category: Category;
  readonly optional: boolean;
  readonly pollAtMs: number;
  readonly deadlineMs: number;
  /** The counts when the wait began. */
  readonly offset: number;
  readonly polls: number;
  readonly answers: number;
  readonly states: number;
  readonly frames: number;
  resolve(frame: Frame | undefined): void;
  reject(error: unknown): void;
}

/** Fresh readings from a drive that pushes some, gives others when asked, and never sends the rest. */
export class Readings {
  private readonly receiver: FrameReceiver;
  private readonly memory: Memory;
  private readonly slots = new Map<Category, Slot>();
  private waiters: Waiter[] = [];
  private alarm: { readonly atMs: number; readonly timer: Timer } | undefined;
  private polls = 0;
  private answers = 0;
  /** State frames that came in answer: the sign of a drive that listens, however little else it gives. */
  private states = 0;
  private polledGains = false;
  private frames = 0;
  private unanswered = 0;
  private polledAtMs = -Infinity;
  private heldUntilMs = -Infinity;

  constructor(private readonly port: AlientekPort) {
    this.memory = portMemory(port);
    this.receiver = new FrameReceiver(port, (frame, offset) => this.onFrame(frame, offset));
  }

  get order(): CrcOrder {
    return this.receiver.order;
  }

  /** However old it is. */
  last(category: Category): Frame | undefined {
    return this.slots.get(category)?.last;
  }

  /** A frame that began to arrive after this call, and that answers no earlier request. */
  next(category: Category, pushWaitMs?: number): Promise<Frame> {
    return this.wait(category, { pushWaitMs }) as Promise<Frame>;
  }

  wait(
    category: Category,
    { pushWaitMs = 0, optional = false }: WaitOptions,
    forMs?: number,
  ): Promise<Frame | undefined> {
    const { clock, latencyMs } = this.port;
    const nowMs = clock.now();
    const { pushedAtMs, periodMs } = this.getSlot(category);
    const pushDueMs = periodMs <= slowestPushMs ? pushedAtMs + periodMs + pollRetryMs : nowMs;
    const pollAtMs = Math.max(nowMs + pushWaitMs, pushDueMs);
    const deadlineMs = forMs === undefined ? pollAtMs + timeoutMs + 4 * latencyMs : nowMs + forMs;
    return new Promise((resolve, reject) => {
      const { polls, answers, states, frames } = this;
      const offset = this.receiver.receivedBytes;
      this.wakeAt(Math.min(pollAtMs, deadlineMs));
      const counts = { offset, polls, answers, states, frames };
      this.waiters.push({ category, optional, pollAtMs, deadlineMs, ...counts, resolve, reject });
    });
  }

  /** Waits until nothing that was asked for is still on its way. */
  async settle(): Promise<void> {
    const { clock } = this.port;
    while (this.unanswered > 0 && clock.now() < this.answerDueMs) await clock.sleep(5);
  }

  /**
   * The state frame that answers the bytes just sent, if any. Polling pauses, so that its answer is not mistaken for
   * it.
   */
  stateInAnswer(toGetAll: boolean): Promise<Frame | undefined> {
    const { clock, latencyMs } = this.port;
    const forMs = pollRetryMs + 2 * latencyMs;
    const answer = this.wait(report.state, { pushWaitMs: Infinity, optional: true }, forMs);
    if (toGetAll) this.countPoll();
    else this.heldUntilMs = clock.now() + forMs;
    return answer;
  }

  private get answerDueMs(): number {
    return this.polledAtMs + pollRetryMs + 2 * this.port.latencyMs;
  }

  private getSlot(category: Category): Slot {
    const known = this.slots.get(category);
    if (known) return known;
    const slot = { answered: 0, pushedAtMs: -Infinity, periodMs: Infinity };
    this.slots.set(category, slot);
    return slot;
  }

  private onFrame(frame: Frame, offset: number): void {
    const { category } = frame;
    const { memory, polls } = this;
    const slot = this.getSlot(category);
    const nowMs = this.port.clock.now();
    if (category === report.state) memory.reportsNoState = false;
    if (category === report.faults) memory.faultBits = decodeNumber(frame);
    const mayBeAnswer = nowMs < this.answerDueMs && (alwaysInAnswer.has(category) || memory.faultBits !== undefined);
    const isAnswer = mayBeAnswer && (slot.answered < polls || (this.unanswered > 0 && sentOnEvents.has(category)));
    if (isAnswer && category === report.state) this.states++;
    if (isAnswer) slot.answered = polls;
    else if (!sentOnEvents.has(category) && nowMs > slot.pushedAtMs) {
      slot.periodMs = nowMs - slot.pushedAtMs;
      slot.pushedAtMs = nowMs;
    }
    slot.last = frame;
    this.frames++;
    if (this.waiters.length > 0) {
      this.waiters = this.waiters.filter((waiter) => {
        const fresh = waiter.category === category && offset >= waiter.offset && !(isAnswer && polls === waiter.polls);
        if (fresh) waiter.resolve(frame);
        return !fresh;
      });
    }
    if (category !== endOfAnswer) return;
    this.answers++;
    memory.answersGetAll ||= this.unanswered > 0 && !this.polledGains;
    this.unanswered = 0;
    if (this.waiters.length > 0) this.wakeAt(this.polledAtMs + pollGapMs);
  }

  /** One timer serves every wait, so that a pushed reading costs none. */
  private wakeAt(wantedMs: number): void {
    const { clock } = this.port;
    // An alarm that is due but has not fired yet must not be delayed by a later wait.
    const atMs = Math.min(wantedMs, this.alarm?.atMs ?? Infinity);
    if (this.alarm && this.alarm.atMs <= atMs && this.alarm.atMs > clock.now()) return;
    this.alarm?.timer.cancel();
    this.alarm = undefined;
    this.alarm = { atMs, timer: clock.after(atMs - clock.now(), () => this.onAlarm(atMs)) };
  }

  private onAlarm(dueMs: number): void {
    this.alarm = undefined;
    const nowMs = Math.max(this.port.clock.now(), dueMs);
    const nextPollMs = (): number =>
      Math.max(this.unanswered > 0 ? this.answerDueMs : this.polledAtMs + pollGapMs, this.heldUntilMs);
    const mayPoll = nowMs >= nextPollMs();
    this.waiters = this.waiters.filter((waiter) => {
      const leftOut = waiter.optional && mayPoll && this.answers - waiter.answers >= 3;
      if (!leftOut && nowMs < waiter.deadlineMs) return true;
      const alive = waiter.pollAtMs === Infinity || (this.frames > waiter.frames && !this.memory.otherCrcOrder);
      if (waiter.optional && alive) waiter.resolve(undefined);
      else waiter.reject(this.crcOrderError() ?? new DriveFailure(this.describeTimeout(waiter)));
      return false;
    });
    // After several answers without it, a reading can only be waited for.
    const pollable = this.waiters.filter(({ optional, answers }) => optional || this.answers - answers < 4);
    const due = pollable.filter(({ pollAtMs }) => pollAtMs <= nowMs);
    try {
      if (mayPoll && due.length > 0) this.poll(due);
    } catch (error) {
      for (const { reject } of this.waiters.splice(0)) reject(error);
    }
    if (this.waiters.length === 0) return;
    const deadlines = this.waiters.map(({ deadlineMs }) => deadlineMs);
    this.wakeAt(Math.min(...deadlines, ...pollable.map(({ pollAtMs }) => Math.max(pollAtMs, nextPollMs()))));
  }

  private countPoll(): void {
    this.polls++;
    this.unanswered++;
    this.polledAtMs = this.port.clock.now();
  }

  private poll(waiters: readonly Waiter[]): void {
    const { port, order, memory } = this;
    const send = (category: Category, crcOrder: CrcOrder, note = ''): void =>
      port.send(packFrame(category, [], crcOrder), () => category.name + note);
    const sendEarly = (code: number, crcOrder: CrcOrder): void =>
      send({ code, name: 'get one reading', fields: [], size: 0 }, crcOrder, ' (as early firmware has it)');
    const ignored = !memory.answersGetAll && this.unanswered > 0;
    this.countPoll();
    send(command.getAll, order);
    if (!ignored) return;
    // A drive that pushes nothing shows its CRC order only by answering.
    if (this.unanswered > 2 && this.states === 0) {
      send(command.getAll, otherOrder(order), ' (with the other CRC order)');
      if (order === 'high-first') sendEarly(gainsCode, 'low-first');
    }
    if (order === 'high-first') return;
    const codes = waiters.filter(({ category }) => alwaysInAnswer.has(category)).map(({ category }) => category.code);
    this.polledGains ||= codes.some((code) => code >= gainsCode);
    // The state is polled too, to distinguish a missing reading from a missing drive.
    for (const code of new Set([...codes.map((one) => Math.min(one, gainsCode)), report.state.code]))
      sendEarly(code, order);
  }

  private crcOrderError(): DriveFailure | undefined {
    const { name, options } = this.port;
    if (!this.memory.otherCrcOrder || this.receiver.order !== options.crcOrder) return undefined;
    const other = otherOrder(options.crcOrder);
    return new DriveFailure(
      `The drive "${name}" uses the other CRC byte order: it sends the ${other.replace('-', ' byte ')}. If that is as it should be, give it "crcOrder: ${other}" in the rig file.`,
      { code: 'rig-file-mismatch' },
    );
  }

  private describeTimeout({ category, answers, states, frames }: Waiter): string {
    const { port, receiver } = this;
    const drive = `The drive "${port.name}"`;
    const missing = `Expected the ${category.name} within ${formatAs('time', timeoutMs + 4 * port.latencyMs)}, but`;
    if (this.answers > answers || this.states > states)
      return `${missing} the drive neither pushes it nor gives it in answer to "get all". Its firmware has to send it.`;
    if (this.frames > frames)
      return `${missing} the drive does not answer "get all", though it sends other frames. Check the wire to its receive pin.`;
    const noise = receiver.noiseBytes > 0 ? ` It has sent ${receiver.noiseBytes} bytes that are no valid frame.` : '';
    return `${drive} does not answer: no ${category.name} came, pushed or asked for.${noise} Check its power, the wiring and the baud rate.`;
  }
}
