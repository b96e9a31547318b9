// The package's one entry. Whatever is released here stays: `npm run api` records it in api/drivespec.api.md.

export { DriveFailure, RigError, Skip, SpecError } from './core/base/errors';
export {
  type CapabilityMethods,
  type Driver,
  type DriverDefinition,
  type DriverOf,
  type DriverPort,
  type DriverState,
  type DriveWorld,
  defineDriver,
  type MessageOf,
  type ParameterMethods,
  type RawEffect,
  type RawTraffic,
  type SimulatedMotor,
  type SimulatorPort,
  type StepOptions,
} from './core/devices/drives/user/user-driver-types';
export type {
  CommandEffect,
  DriverOption,
  DriverParameter,
  DriverSentence,
  OptionBounds,
  OptionValues,
  RequestOptions,
} from './core/devices/public-types';
export { NoReading, type NoReadingDetails } from './core/measure/reading';
export { ValueError } from './protocol/bytes';
export type { CanFrame } from './protocol/can';
export {
  type AlientekOptions,
  crc16Modbus,
  decodeAlientekFrame,
  decodeMyActuatorReply,
  decodeStm32Frame,
  encodeAlientekFrame,
  encodeMyActuatorRequest,
  encodeStm32Frame,
  type MyActuatorDialect,
} from './protocol/codecs';
export { captureDelta, fixedPointRpmFromDelta, rpmFromDelta } from './protocol/speed/calculation';
export type { Sensor } from './protocol/speed/sensor';
export { After, Before, Given, Then, When } from './support/cucumber/step-definers';
