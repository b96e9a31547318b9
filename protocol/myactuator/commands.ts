import { type Fields, field } from './fields';
import { type Dialect, dialectGains } from './names';

/** `control` switches the output, the brake or the drive itself; `motion` gives the motor a set-point. */
export type CommandKind = 'read' | 'ram' | 'rom' | 'control' | 'motion';

export interface Command {
  readonly code: number;
  readonly name: string;
  readonly kind: CommandKind;
  readonly request: Fields;
  readonly reply: Fields;
  /** `echo` is a copy of the request; `bare` has no command byte; `none` is not sent. Otherwise it has its own fields. */
  readonly replyKind: 'fields' | 'echo' | 'bare' | 'none';
  /** D2, where it tells two commands with one code apart. */
  readonly flag?: number;
  /** The CAN id of both request and reply, where it is not the motor's own. Every motor on the bus obeys. */
  readonly canId?: number;
}

/** Where V3 and V4 read and write their id. */
export const idCanId = 0x300;

function row(code: number, name: string, kind: CommandKind, request: Fields = {}, reply?: Fields): Command {
  return { code, name, kind, request, reply: reply ?? request, replyKind: reply ? 'fields' : 'echo' };
}

function read(code: number, name: string, reply: Fields, request: Fields = {}): Command {
  return row(code, `read ${name}`, 'read', request, reply);
}

const temperature = field(1, 's8', '°C');
const speed = field(4, 's16', 'dps');
const counts = field(4, 's32', 'counts');
const angle = field(4, 's32', '°', 100);
const index = field(1, 'u8');
const maxSpeed = field(2, 'u16', 'dps');
const targetSpeed = field(4, 's32', 'dps', 100);
const timeout = field(4, 'u32', 'ms');
const power = field(6, 'u16', 'W', 10);
const status1 = {
  temperature,
  brakeReleased: field(3, 'u8'),
  voltage: field(4, 'u16', 'V', 10),
  errors: field(6, 'u16'),
};

/** What every dialect has, in its own scales. */
function common(feedback: Fields, phasePerA: number): Command[] {
  const phase = (at: number): Fields[string] => field(at, 's16', 'A', phasePerA);
  return [
    read(0x60, 'encoder', { encoder: counts }),
    read(0x61, 'raw encoder', { encoderRaw: counts }),
    read(0x62, 'encoder offset', { encoderOffset: counts }),
    row(0x63, 'write encoder offset', 'rom', { encoderOffset: counts }),
    row(0x64, 'write position as zero', 'rom', {}, { encoderOffset: counts }),
    read(0x70, 'mode', { mode: field(7, 'u8') }),
    row(0x77, 'release brake', 'control'),
    row(0x78, 'lock brake', 'control'),
    row(0x80, 'off', 'control'),
    row(0x81, 'stop', 'control'),
    read(0x92, 'angle', { angle }),
    read(0x9c, 'status 2', feedback),
    read(0x9d, 'status 3', { temperature, phaseA: phase(2), phaseB: phase(4), phaseC: phase(6) }),
    row(0xa4, 'move to', 'motion', { maxSpeed, angle }, feedback),
    row(0xa8, 'move by', 'motion', { maxSpeed, angle }, feedback),
    read(0xb1, 'uptime', { uptime: field(4, 'u32', 'ms') }),
    read(0xb2, 'firmware date', { date: field(4, 'u32') }),
  ];
}

// The manual does not say whether Q24 is signed. Below 128 it makes no difference.
const q24 = { gain: field(4, 'u32', '', 2 ** 24, [0, 128 - 2 ** -24]) };
// A current is commanded in 32/2000 A and reported in 33/2048 A.
const v2Current = (at: number): Fields[string] => field(at, 's16', 'A', 2000 / 32, [-32, 32]);
const v2Feedback = { temperature, current: field(2, 's16', 'A', 2048 / 33), speed, encoder: field(6, 'u16', 'counts') };
const v2Acceleration = { acceleration: field(4, 's32', 'dps/s', 1, [0, 10_000]) };

const v2: Command[] = [
  ...dialectGains('v2').flatMap(({ name }, offset) => [
    read(0x30 + offset, name, q24),
    row(0x36 + offset, `write ${name} to RAM`, 'ram', q24),
    row(0x3c + offset, `write ${name} to ROM`, 'rom', q24),
  ]),
  ...common(v2Feedback, 64),
  read(0x42, 'acceleration', v2Acceleration),
  row(0x43, 'write acceleration', 'ram', v2Acceleration),
  read(0x71, 'power', { power }),
  read(0x72, 'battery voltage', { voltage: field(7, 'u8', 'V', 10) }),
  {
    ...row(0x73, 'feedforward', 'motion', { speed: field(2, 's16', 'dps'), encoder: counts }),
    reply: { current: field(0, 's16', 'A', 100), speed: field(2, 's16', 'dps'), encoder: counts },
    replyKind: 'bare',
  },
  row(0x76, 'reset', 'control'),
  { ...row(0x79, 'write id', 'rom', { id: field(4, 'u32', '', 1, [1, 32]) }), flag: 0 },
  { ...read(0x79, 'id', { id: field(4, 'u32') }), flag: 1 },
  row(0x88, 'enable', 'control'),
  read(0x9a, 'status 1', status1),
  row(0xa1, 'torque', 'motion', { current: v2Current(4) }, v2Feedback),
  row(0xa2, 'speed', 'motion', { speed: targetSpeed }, v2Feedback),
  row(0xb3, 'write communication timeout', 'ram', { timeout }),
];

/** V2's frame on 0x280, which has no command byte. Each of motors 1 to 4 answers as it does to `torque`. */
export const fourTorques: Fields = {
  current1: v2Current(0),
  current2: v2Current(2),
  current3: v2Current(4),
  current4: v2Current(6),
};

const motion = { temperature, current: field(2, 's16', 'A', 100), speed };
const feedback = { ...motion, angle: field(6, 's16', '°') };
const turnAngle = (at: number): Fields[string] => field(at, 'u16', '°', 100);
const turnCounts = (at: number): Fields[string] => field(at, 'u16', 'counts');
const turnTarget = { counterClockwise: field(1, 'u8'), maxSpeed, angle: turnAngle(4) };
const periodicReport = { command: index, on: field(2, 'u8'), interval: field(3, 'u16', 'ms', 0.1) };

const sinceV3: Command[] = [
  ...common(feedback, 100),
  row(0x20, 'function', 'rom', { index, value: field(4, 's32') }), // V3.3 and later
  read(0x42, 'acceleration', { index, acceleration: field(4, 's32', 'dps/s') }, { index }),
  row(0x43, 'write acceleration', 'rom', { index, acceleration: field(4, 'u32', 'dps/s', 1, [0, 60_000]) }),
  { ...row(0x76, 'reset', 'control'), replyKind: 'none' },
  { ...row(0x79, 'write id', 'rom', { id: field(7, 'u8', '', 1, [1, 32]) }), flag: 0, canId: idCanId }, // up to V4.2
  { ...read(0x79, 'id', { id: field(6, 'u16') }), flag: 1, canId: idCanId }, // up to V4.2
  read(0x90, 'single-turn encoder', {
    encoder: turnCounts(2),
    encoderRaw: turnCounts(4),
    encoderOffset: turnCounts(6),
  }), // V3.7 to V4.3
  read(0x94, 'single-turn angle', { angle: turnAngle(6) }), // V3.7 to V4.3
  row(0xa1, 'torque', 'motion', { current: field(4, 's16', 'A', 100) }, feedback),
  row(0xa6, 'turn to', 'motion', turnTarget, { ...motion, encoder: turnCounts(6) }), // V3.7 and later
  row(0xb3, 'write communication timeout', 'rom', { timeout }),
  // What 0 and 1 mean is the other way round on V4.4.
  { ...row(0xb4, 'write bit rate', 'rom', { bitRate: field(7, 'u8', '', 1, [0, 1]) }), replyKind: 'none' },
  // The reply is text: see `decodeModel`.
  read(0xb5, 'model', {}), // V3.5 and later
  { ...row(0xb6, 'periodic report', 'ram', periodicReport), replyKind: 'none' }, // V3.9 and later
];

const packedGains = Object.fromEntries(
  ['currentKp', 'currentKi', 'speedKp', 'speedKi', 'positionKp', 'positionKi'].map((key, offset) => [
    key,
    field(2 + offset, 'u8'),
  ]),
);

const v3: Command[] = [
  ...sinceV3,
  read(0x30, 'gains', packedGains),
  row(0x31, 'write gains to RAM', 'ram', packedGains),
  row(0x32, 'write gains to ROM', 'rom', packedGains),
  read(0x71, 'power', { power }), // up to V3.9
  read(0x9a, 'status 1', status1),
  row(0xa2, 'speed', 'motion', { speed: targetSpeed }, feedback),
];

const floatGain = { index, gain: field(4, 'f32', '', 1, [0, 3.4e38]) };
const maxTorque = field(1, 'u8', '%');
const feedforward = field(1, 's8', '%');

const v4: Command[] = [
  ...sinceV3,
  read(0x30, 'gain', floatGain, { index }),
  row(0x31, 'write gain to RAM', 'ram', floatGain),
  row(0x32, 'write gain to ROM', 'rom', floatGain),
  row(0x72, 'move with speed feedforward', 'motion', { feedforward, maxSpeed, angle }, feedback), // V4.4
  row(0x73, 'move with torque feedforward', 'motion', { feedforward, maxSpeed, angle }, feedback), // V4.4
  // The MOSFET temperature and the torque limit are 0 before V4.3.
  read(0x9a, 'status 1', { ...status1, mosfetTemperature: field(2, 's8', '°C') }),
  row(0xa2, 'speed', 'motion', { maxTorque, speed: targetSpeed }, feedback),
  row(0xa9, 'move with torque limit', 'motion', { maxTorque, maxSpeed, angle }, feedback), // V4.3 and later
];

/** Speeds and angles are the rotor's on V2, and the output shaft's on V3 and V4. */
export const commands: Readonly<Record<Dialect, readonly Command[]>> = { v2, v3, v4 };
