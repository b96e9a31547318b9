import { SpecError } from '../../core/base/errors';
import type { Operator, Question } from '../../support/scenario/operator';
import type { Prompt } from './view';

/** Holds the open question, for whichever page or terminal answers first. */
export class PromptHolder implements Operator {
  onChange = (): void => {};
  private open: Question | undefined;
  private id = 0;

  get prompt(): Prompt | undefined {
    const { id, open } = this;
    return open && { id, kind: open.kind, question: open.question, unit: open.unit };
  }

  ask(question: Question): () => void {
    this.id++;
    this.show(question);
    return () => this.open === question && this.show(undefined);
  }

  answer(id: number, text: string): void {
    if (!this.open || id !== this.id) throw new SpecError('That question is no longer open.');
    this.open.answer(text);
    this.show(undefined);
  }

  private show(question: Question | undefined): void {
    this.open = question;
    this.onChange();
  }
}
