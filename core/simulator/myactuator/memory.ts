/** The speed loop's gains are in A for each rad/s of the rotor, and the position loop's in dps for each 0.01°. */
const factoryGains = {
  positionKp: 0.3125,
  positionKi: 0,
  positionKd: 0,
  speedKp: 0.375,
  speedKi: 1 / 64,
  currentKp: 1,
  currentKi: 0.5,
};

/** V3 sends a gain as a byte: 256 steps up to a maximum that depends on the model. These are ours. */
export const fullScaleGains = {
  positionKp: 1,
  positionKi: 1 / 256,
  speedKp: 2,
  speedKi: 1 / 8,
  currentKp: 4,
  currentKi: 1,
};

/** In dps/s, in the order of the index of 0x42 and 0x43. */
const factoryRates = {
  positionAcceleration: 10_000,
  positionDeceleration: 10_000,
  speedAcceleration: 10_000,
  speedDeceleration: 10_000,
};

export const rateKeys = Object.keys(factoryRates) as (keyof typeof factoryRates)[];

export type Tuning = typeof factoryGains & typeof factoryRates;

/** The drive has this twice: in ROM, and in RAM, which is copied from ROM at each start. */
export interface Memory extends Tuning {
  id: number;
  offsetCounts: number;
  /** The whole turns that have been cleared from the encoder's count. */
  clearedTurns: number;
  /** 0 is off, here and below. */
  timeoutMs: number;
  idFilter: number;
  faultReports: number;
  keepsTurns: number;
}

export function factoryMemory(id: number): Memory {
  const options = { timeoutMs: 0, idFilter: 0, faultReports: 0, keepsTurns: 1 };
  return { ...factoryGains, ...factoryRates, ...options, id, offsetCounts: 0, clearedTurns: 0 };
}
