import type { CanFrame } from '../../../../protocol/can';
import { highestId } from '../../../../protocol/myactuator/messages';
import { dialectGains, gains } from '../../../../protocol/myactuator/names';
import type { DriveParameter } from '../../capabilities';
import type { Protocol } from '../../family';
import type { Effect } from '../../port';
import { findEffects } from './effects';
import { type MyActuatorOptions, myActuatorOptions } from './options';
import { gainWrite, moveValues, requestEffect, torqueRequest } from './requests';
import { lacks, signalFields } from './signals';

const gainParameters = gains.map(
  (gain): DriveParameter<MyActuatorOptions> => ({
    name: gain.name,
    kind: 'number',
    lacks: ({ dialect }) => (dialectGains(dialect).includes(gain) ? undefined : `the dialect ${dialect} lacks it`),
    effect: (value, options) => requestEffect(gainWrite(options.dialect, gain, value, 'RAM'), options) as Effect,
  }),
);

export const protocol: Protocol<CanFrame, typeof myActuatorOptions> = {
  name: 'myactuator',
  title: 'MyActuator',
  carries: 'can',
  options: myActuatorOptions,
  signals: signalFields.map(({ name, kind }) => ({ name, kind })),
  lacks,
  findEffects,
  parameters: gainParameters,
  savesParameters: true,
  checkTorque: (command, options) => requestEffect(torqueRequest(command, options), options),
  checkMove: (degrees, speedRpm, options) =>
    requestEffect(['move to', moveValues(options, degrees, speedRpm)], options),
  gearRatio: ({ gearRatio }) => gearRatio,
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
