import type { Direction } from '../decoder';
import { byte, type Field, type Format, float32, hundredths, int32, uint64, word } from './fields';

/** One kind of frame. Its code alone tells its length. */
export interface Category {
  readonly code: number;
  readonly name: string;
  readonly fields: readonly Field[];
  /** Of the data alone. */
  readonly size: number;
}

/** The portable names, where there is one. */
export const faultBits = {
  sensor: 0x01,
  'over-speed': 0x02,
  'over-temperature': 0x04,
  'motor-over-temperature': 0x08,
  'over-voltage': 0x10,
  'under-voltage': 0x20,
  'over-current': 0x40,
  unknown: 0x80,
} as const;
export const states = { idle: 0, running: 1, error: 2, stalled: 3, braking: 4 } as const;
export const controls = { stop: 1, run: 2, brake: 3 } as const;
export const modes = { speed: 1, torque: 2, 'I/F': 3, 'V/F': 4, DQ: 5 } as const;
export const motorTypes = {
  'brushed DC': 0x10,
  BLDC: 0x11,
  PMSM: 0x12,
  stepper: 0x13,
  servo: 0x14,
  induction: 0x15,
  'RC servo': 0x16,
} as const;

const waveformChannels = 16;

const field = (name: string, format: Format, unit?: string): Field => ({ ...format, name, unit });
const enumField = (name: string, names: Field['names']): Field => ({ ...byte(), name, names });
const phases = (format: Format, unit: string): Field[] => ['U', 'V', 'W'].map((name) => field(name, format, unit));
const times = <Row>(count: number, make: (number: number) => Row): Row[] =>
  Array.from({ length: count }, (_, index) => make(index + 1));

function row(code: number, name: string, ...fields: Field[]): Category {
  return { code, name, fields, size: fields.reduce((sum, { size }) => sum + size, 0) };
}

const signed = word('signed');
const speed = field('speed', signed, 'rpm');
const torque = field('torque', word('signed', 1000), 'N·m');
const gains = ['P', 'I', 'D'].map((name) => field(name, float32));
const variable = field('value', int32);

/** What a drive sends. */
export const report = {
  faults: row(0x0f, 'faults', field('faults', byte())),
  state: row(0x10, 'state', enumField('state', states)),
  speed: row(0x11, 'speed', speed),
  position: row(0x12, 'position', field('hall', byte()), field('encoder', word('unsigned'))),
  voltage: row(0x13, 'bus voltage', field('voltage', hundredths(0, 100.99), 'V')),
  currents: row(0x14, 'phase currents', ...phases(word('signed', 1000), 'A')),
  temperatures: row(0x15, 'temperatures', field('board', byte(-50), '°C'), field('motor', byte(-50), '°C')),
  mileage: row(0x16, 'mileage', field('mileage', uint64, 'turns')),
  backEmf: row(0x17, 'back-EMF', ...phases(hundredths(-128.99, 127.99), 'V')),
  motorType: row(0x18, 'motor type', enumField('type', motorTypes)),
  torque: row(0x19, 'torque', torque),
  power: row(0x1a, 'power', field('power', word('unsigned', 100), 'W')),
  waveform: row(0x30, 'waveform', ...times(waveformChannels, (number) => field(`channel ${number}`, signed))),
} as const;

/** What a host sends. The manual gives the last five no unit. */
export const command = {
  getAll: row(0x19, 'get all'),
  control: row(0x21, 'control', enumField('command', controls)),
  mode: row(0x22, 'set mode', enumField('mode', modes)),
  speed: row(0x23, 'set speed', speed),
  torque: row(0x24, 'set torque', torque),
  voltage: row(0x25, 'set V/F voltage', field('voltage', signed)),
  frequency: row(0x26, 'set frequency', field('frequency', word('unsigned'))),
  ifCurrent: row(0x27, 'set I/F current', field('current', signed)),
  dCurrent: row(0x28, 'set D current', field('current', signed)),
  qCurrent: row(0x29, 'set Q current', field('current', signed)),
} as const;

/** Something that a host sets and a drive reports. */
export interface StoredValue {
  readonly name: string;
  readonly set: Category;
  readonly report: Category;
}

const stored = (name: string, setCode: number, reportCode: number, ...fields: Field[]): StoredValue => ({
  name,
  set: row(setCode, `set ${name}`, ...fields),
  report: row(reportCode, name, ...fields),
});

export const pids = times(10, (number) => stored(`PID ${number}`, 0x30 + number, 0x1f + number, ...gains));
export const variables = times(32, (number) =>
  stored(`user variable ${number}`, 0x4f + number, 0x4f + number, variable),
);
export const storedValues = [...pids, ...variables];

/** The same code means different things in the two directions. */
export const categories: Readonly<Record<Direction, readonly Category[]>> = {
  'from-drive': [...Object.values(report), ...storedValues.map((one) => one.report)].sort((a, b) => a.code - b.code),
  'to-drive': [...Object.values(command), ...storedValues.map((one) => one.set)],
};

/** All that ALIENTEK's own firmware sends in answer to "get all". */
export const demoGetAllReports = categories['from-drive'].filter(
  ({ code }) => (code >= 0x10 && code <= 0x18) || (code >= 0x20 && code <= 0x28),
);
