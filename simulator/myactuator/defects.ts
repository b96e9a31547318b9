import type { CanFrame } from '../../protocol/can';
import { commonDefects, type Defect } from '../defect';
import type { Answer, MyActuatorParts, Received } from './parts';

type Spoil = Defect<MyActuatorParts>['spoil'];

const onCommand =
  (name: string, answer: (request: Received, healthy: Answer) => CanFrame | undefined): Spoil =>
  ({ intercept }) => ({
    intercept: (firmware) => {
      const healthy = intercept(firmware);
      return (request) => (request.command.name === name ? answer(request, healthy) : healthy(request));
    },
  });

const ignores = (name: string): Spoil => onCommand(name, ({ replyId, data }) => ({ id: replyId, data }));

export const myActuatorDefects: readonly Defect<MyActuatorParts>[] = [
  {
    name: 'ignores-stop',
    about: 'The stop command, 0x81, is echoed, but the motor keeps running.',
    spoil: ignores('stop'),
  },
  ...commonDefects<MyActuatorParts>(),
];
