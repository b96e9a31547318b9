import { codeOf } from '../../protocol/stm32-mcp/frame';
import { message } from '../../protocol/stm32-mcp/messages';
import { commands } from '../../protocol/stm32-mcp/names';
import { commonDefects, type Defect } from '../defect';
import type { Traits } from './firmwares';
import type { Answer, Received, Stm32Parts } from './parts';
import { ack } from './replies';

type Spoil = Defect<Stm32Parts>['spoil'];

const withTraits =
  (changes: Partial<Traits>): Spoil =>
  ({ traits }) => ({ traits: { ...traits, ...changes } });

const onFrame =
  (answer: (frame: Received, healthy: Answer) => Uint8Array): Spoil =>
  ({ intercept }) => ({
    intercept: (firmware) => {
      const healthy = intercept(firmware);
      return (frame) => answer(frame, healthy);
    },
  });

const ignores = (command: number): Spoil =>
  onFrame((frame, healthy) => {
    const matches = frame.valid && codeOf(frame.header) === message.EXECUTE_CMD.code && frame.buffer[0] === command;
    return matches ? ack() : healthy(frame);
  });

export const stm32Defects: readonly Defect<Stm32Parts>[] = [
  {
    name: 'accepts-bad-checksum',
    about: 'A frame is carried out whatever its checksum.',
    spoil: onFrame((frame, healthy) => healthy({ ...frame, valid: true })),
  },
  {
    name: 'no-receive-timeout',
    about: 'The drive waits for ever for the rest of an unfinished frame.',
    spoil: withTraits({ receiveTimeoutMs: undefined }),
  },
  {
    name: 'ignores-stop',
    about: 'STOP_MOTOR is acknowledged, but the motor keeps running.',
    spoil: ignores(commands.STOP_MOTOR),
  },
  ...commonDefects<Stm32Parts>(),
];
