import { commands } from '../../../protocol/stm32-mcp/names';
import type { Feature } from '../../../protocol/stm32-mcp/registers';
import type { RegisterBank } from './register-bank';

interface Command {
  readonly needs?: Feature;
  /** Real firmware has it; the manual does not. */
  readonly unlisted?: boolean;
  run?(bank: RegisterBank): void;
}

const table: Readonly<Record<keyof typeof commands, Command>> = {
  START_MOTOR: { run: ({ axis }) => axis.start() },
  STOP_MOTOR: { run: ({ axis }) => axis.stop() },
  STOP_RAMP: { run: ({ axis }) => axis.state === 'RUN' && axis.controller.haltRamp() },
  RESET: { unlisted: true },
  PING: { unlisted: true },
  START_STOP: { run: ({ axis }) => axis.toggle() },
  FAULT_ACK: { run: ({ axis }) => axis.acknowledge() },
  ENCODER_ALIGN: { run: ({ axis }) => axis.align() },
  IQDREF_CLEAR: { run: ({ axis }) => axis.controller.clearCurrents() },
  PFC_ENABLE: { needs: 'pfc', run: (bank) => bank.write('PFC_ENABLED', 1) },
  PFC_DISABLE: { needs: 'pfc', run: (bank) => bank.write('PFC_ENABLED', 0) },
  PFC_FAULT_ACK: { needs: 'pfc' },
  SC_START: { needs: 'profiler', unlisted: true },
  SC_STOP: { unlisted: true, run: ({ axis }) => axis.stop() },
};

const byId = new Map<number, Command>(
  Object.entries(commands).map(([name, id]) => [id, table[name as keyof typeof commands]]),
);

/** False if this build has no such command. */
export function execute(bank: RegisterBank, id: number): boolean {
  const { traits, settings } = bank.axis.parts;
  const command = byId.get(id);
  if (!command || (command.unlisted && traits.catalogue === 'manual')) return false;
  if (command.needs && !settings.features.includes(command.needs)) return false;
  command.run?.(bank);
  return true;
}
