import { createInterface, type Interface } from 'node:readline';
import { Timeline } from '../../core/base/clock';
import { errorMessage, RigError } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import { type Operator, promptText, type Question } from './operator';

/** What was typed before a question is no answer to it. It comes out of the terminal's buffer within this time. */
const typeAheadMs = 100;

/** Asks on a terminal, which it leaves alone until the first question. */
export class TerminalOperator implements Operator {
  private readonly clock = new Timeline('real');
  private lines: Interface | undefined;
  private open: Question | undefined;
  private ended = false;

  constructor(
    private readonly input: NodeJS.ReadableStream,
    private readonly write: (text: string) => void,
  ) {}

  ask(question: Question): () => void {
    this.lines ??= createInterface({ input: this.input, terminal: false })
      .on('line', (line) => this.onLine(line))
      .on('close', () => {
        this.ended = true;
        this.show();
      });
    const timer = this.clock.after(typeAheadMs, () => {
      this.open = question;
      this.show();
    });
    return () => {
      timer.cancel();
      this.open = undefined;
    };
  }

  private show(): void {
    if (this.ended) this.open?.abandon(new RigError("The terminal's input has ended, so nobody can answer."));
    else if (this.open) this.write(`\n${oneLine(promptText(this.open))}`);
  }

  private onLine(line: string): void {
    try {
      this.open?.answer(line);
      this.open = undefined;
    } catch (error) {
      this.write(oneLine(errorMessage(error)));
      this.show();
    }
  }
}
