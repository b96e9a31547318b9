import type { CanFrame } from '../../../../protocol/can';
import { highestId } from '../../../../protocol/myactuator/messages';
import type { Protocol } from '../../family';
import { findEffects } from './effects';
import { myActuatorOptions } from './options';
import { lacks, signalFields } from './signals';

export const protocol: Protocol<CanFrame, typeof myActuatorOptions> = {
  name: 'myactuator',
  title: 'MyActuator',
  carries: 'can',
  options: myActuatorOptions,
  signals: signalFields.map(({ name, kind }) => ({ name, kind })),
  lacks,
  findEffects,
  busId: 'id',
  neededToStop: ['id', 'ids', 'enabling'],
  busScan: { highestId, keys: { replyTimeout: '30 ms' } },
  sim: {
    flags: { dialect: "the protocol's dialect, as in a rig file" },
    examples: ['drivespec sim myactuator --socketcan vcan0 --id 1 --id 2'],
  },
  decode: {
    flags: { dialect: 'the generation of the protocol (default: detected)' },
    examples: ['candump -L can0 | drivespec decode myactuator -'],
  },
};
