import type { Motor } from './motor';

/** What firmware tells the host of a motor. Its own loops and trips do not go through these. */
export const accurateMeters = {
  speedRpm: (motor: Motor): number => motor.sensedRpm,
  iqA: (motor: Motor): number => motor.iqA,
  idA: (motor: Motor): number => motor.idA,
  supplyV: (motor: Motor): number => motor.conditions.supplyV,
  temperatureC: (motor: Motor): number => motor.temperatureC,
  powerW: (motor: Motor): number => motor.powerW,
};

export type Meters = Readonly<typeof accurateMeters>;
