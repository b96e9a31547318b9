/** Something that a sentence asks of a person. */
export interface Question {
  readonly kind: 'confirm' | 'value';
  readonly question: string;
  /** The unit of a value, if it has one. */
  readonly unit?: string;
  /** Throws a SpecError for an answer that cannot be read, and the question stays open. */
  answer(text: string): void;
  /** No answer can come any more. */
  abandon(reason: Error): void;
}

/** Whoever stands at the rig. */
export interface Operator {
  /** Shows a question. Returns the function that takes it away, which is called however the question ends. */
  ask(question: Question): () => void;
}

/** A question as a terminal asks it. */
export function promptText({ kind, question, unit }: Pick<Question, 'kind' | 'question' | 'unit'>): string {
  return kind === 'confirm' ? `Confirm: ${question} [yes/no] ` : `Enter: ${question}${unit ? ` [${unit}]` : ''} `;
}
