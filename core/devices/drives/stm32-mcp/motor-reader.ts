import type { Request } from '../../../../protocol/stm32-mcp/messages';
import type { Register } from '../../../../protocol/stm32-mcp/registers';

/** Reads from one motor of a board. No other request comes between its reads. */
export interface MotorReader {
  /** From 1, even where the header says "the current motor". */
  readonly number: number;
  read(source: Register): Promise<number>;
  /** Undefined if the drive refuses. */
  tryRead(source: Register): Promise<number | undefined>;
  /** The payload of the ACK, or undefined if the drive refuses. */
  tryRequest(request: Request): Promise<Uint8Array | undefined>;
}
