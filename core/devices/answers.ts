import { DriveFailure, SpecError } from '../base/errors';

/** What came back for one message that a step sent. */
export interface Answer<Reply = unknown> {
  /** What was sent, in words. */
  readonly request: string;
  /** Undefined if the drive stayed silent. */
  readonly reply?: Reply;
  /** The reply as the trace shows it, such as `F0 00 F0`; empty for silence. */
  readonly data: string;
  /** `ACK`, `NACK BAD_CRC`, `nothing within 1 s` */
  readonly meaning: string;
  /** From the write to the end of the reply. */
  readonly elapsedMs: number;
  /** A refusal, a damaged reply, or silence where a reply was due. It fails the scenario unless a step checks it. */
  readonly needsCheck: boolean;
  /** Waits for what else the drive sends with the reply, such as junk or a copy, and gives it in the form of `data`. */
  surplus?(): Promise<string>;
}

/** The answers to what a scenario last sent to one drive, in order. */
export class Answers {
  /** Set by a driver: waits for a reply that, should it still come, would show that an earlier one was mistaken. */
  stragglers: (() => Promise<void>) | undefined;
  private waiting: Promise<Answer>[] = [];
  private latest: Answer | undefined;
  private readonly unchecked = new Set<Answer>();

  /** Sends something whose answers replace the ones that steps can check. Fails first if one of those needed a check. */
  async expect(send: () => Promise<readonly (Answer | Promise<Answer>)[]>): Promise<void> {
    if (this.complaint) throw new DriveFailure(this.complaint);
    this.waiting = (await send()).map(async (answer) => this.note(await answer));
    this.latest = undefined;
  }

  /** Something that came unasked. */
  add(answer: Answer): void {
    if (this.unchecked.size < 100) this.waiting.push(Promise.resolve(this.note(answer)));
  }

  /** The next answer, for a step to check. When all have been taken, the last one again. */
  async take(): Promise<Answer> {
    this.latest = (await this.waiting.shift()) ?? this.latest;
    if (!this.latest)
      throw new SpecError(
        'There is no answer to check. Send a request first; a sentence such as "I stop the motor" checks its own.',
      );
    this.unchecked.delete(this.latest);
    return this.latest;
  }

  /** Waits for the answers that are still on their way. */
  async settle(): Promise<void> {
    await this.stragglers?.();
    await Promise.all(this.waiting);
  }

  /** What is wrong, if an answer that needed a check has had none. */
  get complaint(): string | undefined {
    const [first] = this.unchecked;
    return first && `The drive answered ${first.meaning} to ${first.request}, and no step checked that answer.`;
  }

  private note(answer: Answer): Answer {
    if (answer.needsCheck) this.unchecked.add(answer);
    return answer;
  }
}
