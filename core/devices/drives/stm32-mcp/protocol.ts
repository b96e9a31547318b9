import { signals } from '../../../measure/signal';
import type { Protocol } from '../../family';
import { parameters, torqueRequest } from './capabilities';
import { frameEffect, framesWithin } from './effects';
import { stm32Options } from './options';

export const protocol: Protocol<Uint8Array, typeof stm32Options> = {
  name: 'stm32-mcp',
  title: 'STM32',
  carries: 'bytes',
  options: stm32Options,
  builtInKeys: { fullScaleCurrent: '10 A' },
  signals: [
    signals.speed,
    signals.current,
    signals.busVoltage,
    signals.temperature,
    signals.power,
    { name: 'speed reference', kind: 'speed' },
  ],
  lacks: (signal, { fullScaleCurrent }) =>
    signal === signals.current.name && fullScaleCurrent === undefined
      ? 'the rig file does not give its fullScaleCurrent'
      : undefined,
  findEffects: (bytes, options) => framesWithin(bytes).flatMap((frame) => frameEffect(frame, options) ?? []),
  parameters,
  checkTorque: torqueRequest,
  instrumentedMotor: ({ motor }) => motor,
  neededToStop: ['motors'],
  sim: {
    examples: [
      'drivespec sim stm32-mcp --tcp 4001',
      'drivespec sim stm32-mcp --serial /dev/ttyUSB1 --firmware mcsdk-5.4 --set motors=2',
    ],
  },
  decode: { examples: ['drivespec decode stm32-mcp capture.txt'] },
};
