export interface ScreenOptions {
  readonly colour?: boolean;
  /** The output is a terminal, where a status can overwrite itself. */
  readonly live: boolean;
  readonly columns?: number;
  readonly rows?: number;
}

const styles = { passed: 32, failed: 31, error: 33, aborted: 35, skipped: 2, quiet: 2, bold: 1 };
const eraseLine = '\r\x1b[K';

export type Paint = (style: keyof typeof styles, text: string) => string;

/** Lines of output and, on a terminal, a status below them that is redrawn. */
export class Screen {
  /** What removes the status that is shown. */
  private erase = '';
  private afterBlankLine = false;

  constructor(
    private readonly write: (text: string) => void,
    private readonly options: ScreenOptions,
  ) {}

  get hasStatus(): boolean {
    return this.erase !== '';
  }

  readonly paint: Paint = (style, text) => (this.options.colour ? `\x1b[${styles[style]}m${text}\x1b[0m` : text);

  /** Prints whole lines in place of the status, and never two blank ones in a row. */
  print(...lines: string[]): void {
    let text = '';
    for (const line of lines) {
      if (line || !this.afterBlankLine) text += `${line}\n`;
      this.afterBlankLine = !line;
    }
    this.replaceStatus(text);
  }

  /** Shows one line, or a table, until the next output. */
  showStatus(status: string | readonly string[]): void {
    if (!this.options.live) return;
    if (typeof status === 'string') this.replaceStatus(this.clip(status), status && eraseLine);
    else this.replaceStatus(status.map((line) => `${this.clip(line)}\n`).join(''), `\x1b[${status.length}A\x1b[J`);
  }

  replaceStatus(text: string, erase = ''): void {
    if (this.erase || text) this.write(this.erase + text);
    this.erase = erase;
  }

  /** A line that wraps cannot be erased, and a character outside Latin may take two columns. */
  private clip(line: string): string {
    let room = (this.options.columns || 80) - 1;
    const fits = (character: string): boolean => {
      room -= character > '\u10ff' ? 2 : 1;
      return room >= 0;
    };
    return [...line].filter(fits).join('');
  }
}
