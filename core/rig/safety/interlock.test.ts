import { describe, expect, it } from 'vitest';
import { OutOfRange, Skip } from '../../base/errors';
import { readDrive } from '../config/rig';
import { permit, permitOnBus, requireSignal, unwatchedLimits, whySignalMissing } from './interlock';

const serial = { type: 'serial', path: '/dev/ttyUSB0' };
const can = { type: 'socketcan', interface: 'can0' };
const simulator = { type: 'simulator' };
const board = (keys = {}, link = serial) => readDrive('spindle', { protocol: 'stm32-mcp', link, ...keys });
const servo = (name, id, keys = {}, link = can) => readDrive(name, { protocol: 'myactuator', id, link, ...keys });
const limits = { speed: '1000 rpm', current: '2 A' };

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

describe('permit', () => {
  it.each([{ speedRpm: 1000 }, { speedRpm: -1000 }, { currentA: 2 }, { currentA: -2 }, { speedRpm: 0 }, {}])(
    'allows %o, which is within the limits',
    (effect) => expect(thrownBy(() => permit(board({ limits }), { moves: true, ...effect }))).toBeUndefined(),
  );

  it.each([
    [{ speedRpm: 1000.5 }, /asks for 1000.5 rpm, beyond the limit of 1000 rpm .*"spindle" \(limits.speed\)/],
    [{ speedRpm: -1001 }, /asks for -1001 rpm/],
    [{ speedRpm: Infinity }, /beyond the limit of 1000 rpm/],
    [{ speedRpm: Number.NaN }, /the speed that this asks for cannot be known.*limit of 1000 rpm/],
    [{ speedRpm: 10, currentA: -2.5 }, /asks for -2.5 A, beyond the limit of 2 A .*\(limits.current\)/],
    [{ currentA: Number.NaN }, /the current that this asks for cannot be known/],
  ])('refuses %o, on a simulator too', (effect, message) => {
    for (const link of [serial, simulator]) {
      const error = thrownBy(() => permit(board({ limits }, link), effect));
      expect(error).toBeInstanceOf(OutOfRange);
      expect(error.skipCode).toBe('currentA' in effect ? 'limits.current' : 'limits.speed');
      expect(error.message).toMatch(message);
    }
  });

  it('allows any amount of what is not limited', () => {
    const drive = board({ limits: { speed: '1000 rpm' } });
    for (const currentA of [1e6, Number.NaN]) expect(thrownBy(() => permit(drive, { currentA }))).toBeUndefined();
  });

  it.each([
    [{ moves: true }, {}, /moves the motor.*"spindle" no limits.speed/],
    [{ moves: true }, { limits: { current: '2 A' } }, /no limits.speed/],
    [{ rom: true }, { limits }, /writes ROM.*"spindle" allow: \[rom-write\]/],
  ])('skips %o on a real link with %o, but not on a simulator', (effect, keys, message) => {
    const error = thrownBy(() => permit(board(keys), effect));
    expect(error).toBeInstanceOf(Skip);
    expect(error.message).toMatch(message);
    expect(thrownBy(() => permit(board(keys, simulator), effect))).toBeUndefined();
  });

  it('needs no limit for a write, and takes allow for ROM', () => {
    expect(thrownBy(() => permit(board(), { writes: true }))).toBeUndefined();
    expect(thrownBy(() => permit(board({ allow: ['rom-write'] }), { rom: true }))).toBeUndefined();
  });
});

describe('permitOnBus', () => {
  const hip = servo('hip', 1, { limits: { speed: '400 rpm' } });
  const knee = servo('knee', 2, { limits: { speed: '100 rpm' } });
  const elsewhere = servo('wrist', 3, { limits }, { type: 'socketcan', interface: 'can1' });
  const drives = [hip, knee, elsewhere];

  it('holds an effect to the limits of the drive that it reaches, and gives that drive', () => {
    expect(permitOnBus(hip, drives, { speedRpm: 300 })).toBe(hip);
    expect(permitOnBus(hip, drives, { speedRpm: 300, busId: 1 })).toBe(hip);
    expect(permitOnBus(hip, drives, { speedRpm: 100, busId: 2 })).toBe(knee);
    expect(() => permitOnBus(hip, drives, { speedRpm: 300, busId: 2 })).toThrow(/100 rpm .*"knee"/);
  });

  it.each([{ moves: true }, { rom: true }])(
    'skips %o for a real motor that the rig does not name on that bus',
    (effect) => {
      const error = thrownBy(() => permitOnBus(hip, drives, { ...effect, busId: 3 }));
      expect(error).toBeInstanceOf(Skip);
      expect(error.message).toMatch(/id 3 on .*can0, which the rig does not name/);
      const model = servo('model', 1, {}, simulator);
      expect(permitOnBus(model, [model], { ...effect, busId: 3 })).toBeUndefined();
    },
  );

  it('lets a plain write reach such a motor', () => {
    expect(permitOnBus(hip, drives, { writes: true, busId: 9 })).toBeUndefined();
  });
});

describe('signals', () => {
  it('warns of each limit that no reading can be held to, and of no other', () => {
    const warnings = (keys) => unwatchedLimits({ name: '', drives: [board(keys)] });
    expect(warnings({ limits })).toEqual([
      expect.stringMatching(/current of the drive "spindle" is not held.*fullScaleCurrent/),
    ]);
    expect(warnings({ limits, fullScaleCurrent: '10 A' })).toEqual([]);
    expect(warnings({ limits: { speed: '1000 rpm' } })).toEqual([]);
  });

  it.each([
    ['current', /needs the current of the drive "spindle".*fullScaleCurrent/],
    ['position', /stm32-mcp does not report it/],
    ['tachometer speed', /needs a tachometer/],
  ])('skips a check on the %s of a drive that cannot give it', (signal, message) => {
    const error = thrownBy(() => requireSignal(board(), signal));
    expect(error).toBeInstanceOf(Skip);
    expect(error.message).toMatch(message);
  });

  it('gives those skips one code', () => {
    expect(thrownBy(() => requireSignal(board(), 'position')).code).toBe('missing-signal');
  });

  it('takes what the drive, or its tachometer, does give', () => {
    expect(thrownBy(() => requireSignal(board(), 'speed'))).toBeUndefined();
    expect(thrownBy(() => requireSignal(board({}, simulator), 'tachometer speed'))).toBeUndefined();
    const pump = readDrive('pump', { protocol: 'alientek', link: serial });
    expect(whySignalMissing(pump, 'speed')).toBeUndefined();
  });
});

it('an id on a bus names a drive only within its family', () => {
  const hip = servo('hip', 1, { limits });
  const pump = { ...servo('pump', 2, { limits }), family: { ...hip.family, name: 'pump' } };
  const effect = { moves: true, busId: 2 };
  expect(() => permitOnBus(hip, [hip, pump], effect)).toThrow('the myactuator drive with id 2');
  expect(permitOnBus(hip, [hip, pump], { ...effect, family: 'pump' })).toBe(pump);
});

it('an instrument need have no file to validate', () => {
  const drive = {
    ...board(),
    instruments: { tachometer: { capabilities: [], signals: [{ name: 'tachometer speed' }] } },
  };
  expect(() => requireSignal(drive, 'tachometer speed')).not.toThrow();
});
