import { describe, expect, test } from 'vitest';
import { Timeline } from '../../base/clock';
import { RigError } from '../../base/errors';
import { loadProfile, parseProfile } from '../../files/profiles/profile-file';
import { loopback } from '../../link/loopback';
import { ProfileEngine } from './engine';
import { ScpiBus } from './scpi-bus';

const rigol = 'RIGOL TECHNOLOGIES,DP832,DP8C1,00.01.14';

/** An instrument that answers from a table. A reply is a text, or a function that gives the text, its delay and that of a copy. */
function instrument(profile, replies, options = {}) {
  const clock = new Timeline('virtual');
  const sent = [];
  const sentAtMs = [];
  let link = null;
  let connections = 0;
  const connect = () => {
    const { host, device } = loopback(clock, () => 1);
    let freeAtMs = 0;
    connections++;
    device.listen({
      message(bytes) {
        const line = Buffer.from(bytes).toString();
        sent.push(line);
        sentAtMs.push(clock.now());
        const reply = replies[line.trim()];
        const [text, delayMs = 0, againAfterMs] = typeof reply === 'function' ? reply(connections) : [reply];
        if (text === undefined) return;
        for (const afterMs of againAfterMs === undefined ? [delayMs] : [delayMs, againAfterMs]) {
          freeAtMs = Math.max(freeAtMs, clock.now() + afterMs);
          clock.after(freeAtMs - clock.now(), () => {
            for (const byte of Buffer.from(`${text}\r\n`)) device.send(Uint8Array.of(byte));
          });
        }
      },
    });
    return host;
  };
  const built = (typeof profile === 'string' ? loadProfile(profile) : profile).build(options);
  const bus = new ScpiBus(built, {
    title: 'It',
    clock,
    latencyMs: 0,
    connect: async (fresh) => (link = fresh || !link ? connect() : link),
    trace: () => {},
    identified: () => {},
  });
  const engine = new ProfileEngine(built, bus, clock);
  return { bus, engine, sent, sentAtMs, clock, read: (signal) => engine.read(built.signals.get(signal)) };
}

const inTurn =
  (...replies) =>
  () =>
    replies.length > 1 ? replies.shift() : replies[0];

// The lines are those that the instruments' documents and other programs' drivers give.
describe.each([
  {
    profile: 'rigol-dp800',
    identity: rigol,
    writes: ['SYST:REMOTE', ':SOUR:CURR 2', ':SOUR:VOLT 24', ':OUTP ON', 'SYST:LOCAL'],
    select: ':INST:NSEL 2',
    replies: {
      ':SOUR:CURR?': '2.000',
      ':SOUR:VOLT?': '24.000',
      ':OUTP?': 'ON',
      ':MEAS:VOLT?': '23.998',
      ':MEAS:CURR?': '0.125',
      'SYST:ERR?': '0,"No error"',
    },
  },
  {
    profile: 'keysight-e36300',
    identity: 'Keysight Technologies,E36313A,MY1,2.1',
    writes: ['SYST:REM', 'CURR 2, (@2)', 'VOLT 24, (@2)', 'OUTP 1, (@2)', 'SYST:LOC'],
    replies: {
      'CURR? (@2)': '+2.00000000E+00',
      'VOLT? (@2)': '+2.40000000E+01',
      'OUTP? (@2)': '1',
      'MEAS:VOLT? (@2)': '+2.39980000E+01',
      'MEAS:CURR? (@2)': '+1.25000000E-01',
      'SYST:ERR?': '+0,"No error"',
    },
  },
  {
    profile: 'rs-hmp',
    identity: 'HAMEG,HMP4040,0123,HW50020001/SW2.51',
    writes: ['SYST:REM', 'CURR 2', 'VOLT 24', 'OUTP ON', 'SYST:LOC'],
    select: 'INST:NSEL 2',
    replies: {
      'CURR?': '2.0000',
      'VOLT?': '24.000',
      'OUTP?': '1',
      'MEAS:VOLT?': '23.998',
      'MEAS:CURR?': '0.1250',
      'SYST:ERR?': '0,"No error"',
    },
  },
  {
    profile: 'siglent-spd',
    identity: 'Siglent Technologies,SPD3303X,SPD1,1.01,V3.0',
    writes: ['CH2:CURR 2', 'CH2:VOLT 24', 'OUTP CH2,ON'],
    replies: {
      'CH2:CURR?': '2.000',
      'CH2:VOLT?': '24.000',
      'SYST:STAT?': '0x24',
      'MEAS:VOLT? CH2': '23.998',
      'MEAS:CURR? CH2': '0.125',
    },
  },
  {
    profile: 'aim-tti-pl',
    identity: 'THURLBY THANDAR, PL303QMD-P,  426040, 3.02 - 3.13',
    writes: ['I2 2', 'V2V 24', 'OP2 1', 'LOCAL'],
    replies: { 'I2?': 'I2 2.000', 'V2?': 'V2 24.000', 'OP2?': '1', 'V2O?': '23.998V', 'I2O?': '0.125A' },
  },
])('$profile', ({ profile, identity, writes, select, replies }) => {
  test('sets and reads its second channel', async () => {
    const { bus, engine, read, sent } = instrument(profile, { '*IDN?': identity, ...replies }, { channel: 2 });
    await engine.command('setCurrentLimit', 2);
    await engine.command('setVoltage', 24);
    await engine.command('on');
    expect([await engine.state(), await read('supply voltage'), await read('supply current')]).toEqual([
      'on',
      23.998,
      0.125,
    ]);
    await bus.release();
    await bus.confirm();
    const lines = sent.map((line) => line.slice(0, -1));
    expect(lines[0]).toBe('*IDN?');
    expect(lines.filter((line) => !line.includes('?') && line !== select)).toEqual(writes);
    if (select) expect(lines[lines.indexOf(writes[2]) - 1]).toBe(select);
  });
});

test('a Siglent gets its pause between all lines, and its first channel is bit 4 of a hex number', async () => {
  const { engine, sentAtMs } = instrument('siglent-spd', {
    '*IDN?': 'Siglent Technologies,SPD3303X,1,1',
    'CH1:VOLT?': '5.00',
    'SYST:STAT?': '0x0020',
  });
  await engine.command('setVoltage', 5);
  expect(await engine.state()).toBe('off');
  expect(Math.min(...sentAtMs.slice(1).map((atMs, index) => atMs - sentAtMs[index]))).toBeGreaterThanOrEqual(10);
});

test("a Magtrol takes CR LF and its panel's unit, and an alarm is no reading", async () => {
  const replies = {
    '*IDN?': 'MAGTROL,DSP7001',
    OD1: inTurn(['S  1725T22.60R'], ['S  1725T22.60L'], ['S  1725T22.60A']),
  };
  const { engine, read, sent } = instrument('magtrol-dsp7000', replies, { torqueUnit: 'oz.in' });
  await engine.command('setTorque', 0.0706155);
  await engine.command('release');
  expect(await read('shaft speed')).toBe(1725);
  expect(await read('shaft torque')).toBeCloseTo(0.15959, 5);
  expect(sent.slice(1, 4)).toEqual(['Q1,9.999997\r\n', 'Q1\r\n', 'OD1\r\n']);
  await expect(read('shaft torque')).rejects.toThrow('no reading of its torque');
  expect(await engine.faults()).toEqual(['alarm']);
});

test('a Yokogawa is set up before it is read, and a field that is NAN is no reading', async () => {
  const { read, sent } = instrument('yokogawa-wt310', {
    '*IDN?': 'YOKOGAWA,WT310,C2,F1.01',
    ':NUM:NORM:VAL?': '24.00E+00,NAN,12.5E+00',
  });
  expect(await read('input power')).toBe(12.5);
  expect(sent.slice(1, 4)).toEqual([':COMM:HEAD OFF\n', ':NUM:FORM ASCII\n', ':NUM:NORM:NUM 3\n']);
  await expect(read('supply current')).rejects.toThrow('not available');
});

test.each([
  ['+9.90000000E+37', 'it is overloaded'],
  ['+9.91000000E+37', 'it is not available'],
  ['OVLD', 'no reading of its dc voltage'],
  [undefined, 'did not answer'],
])("a multimeter's %j is a rig error", async (reply, message) => {
  const { read } = instrument('keysight-344xx', {
    '*IDN?': 'Agilent Technologies,34410A,MY4,2.35',
    'MEAS:VOLT:DC? DEF,DEF': reply,
  });
  const error = await read('supply voltage').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RigError);
  expect(error.message).toContain(message);
});

test('another instrument is sent nothing but the identity query', async () => {
  const { engine, sent } = instrument('rigol-dp800', { '*IDN?': 'RIGOL TECHNOLOGIES,DL3021,DL3A1,00.01' });
  await expect(engine.command('setVoltage', 24)).rejects.toThrow(/says that it is .*DL3021.* Nothing was written/);
  expect(sent).toEqual(['*IDN?\n']);
});

test.each([
  [{ ':SOUR:VOLT?': '12.000' }, 'did not take 24 V for its voltage set-point, which reads 12 V'],
  [
    { 'SYST:ERR?': inTurn(['-100,"Old"'], ['0'], ['-222,"Data out of range"']), ':SOUR:VOLT?': '24' },
    /refused ":SOUR:VOLT 24": .*-222/,
  ],
])('a setting that is not taken is an error', async (replies, message) => {
  const { engine } = instrument('rigol-dp800', { '*IDN?': rigol, 'SYST:ERR?': '0', ...replies });
  await expect(engine.command('setVoltage', 24)).rejects.toThrow(message);
});

test.each([2001, 2500, 5900, 7000])('a reply that comes after %d ms is never taken for the next', async (lateMs) => {
  const { read } = instrument('rigol-dp800', {
    '*IDN?': rigol,
    ':MEAS:VOLT?': () => ['24.000', lateMs],
    ':MEAS:CURR?': '0.500',
  });
  await expect(read('supply voltage')).rejects.toThrow('did not answer');
  expect(await read('supply current')).toBe(0.5);
});

test('a reply that comes twice is not taken for the next', async () => {
  const { read, clock } = instrument('rigol-dp800', {
    '*IDN?': rigol,
    ':MEAS:VOLT?': '24.000\n24.000',
    ':MEAS:CURR?': '0.500',
  });
  expect(await read('supply voltage')).toBe(24);
  await clock.sleep(3);
  expect(await read('supply current')).toBe(0.5);
});

test('a reply that an earlier process left is passed over, and an instrument that is dead is connected anew', async () => {
  let isDead = false;
  const replies = {
    '*IDN?': (connection) => [isDead && connection === 1 ? undefined : `24.000\n${rigol}`],
    ':MEAS:CURR?': '0.500',
  };
  const { read } = instrument('rigol-dp800', replies);
  expect(await read('supply current')).toBe(0.5);
  isDead = true;
  await expect(read('supply voltage')).rejects.toThrow('did not answer');
  expect(await read('supply current')).toBe(0.5);
});

test('an instrument that is closed sends nothing more, not even for an exchange that waits its turn', async () => {
  const { bus, engine, read, sent, clock } = instrument('rigol-dp800', { '*IDN?': rigol, 'SYST:ERR?': '0' });
  const outcomes = Promise.allSettled([read('supply voltage'), engine.command('on')]);
  await clock.sleep(500);
  bus.close();
  expect((await outcomes).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  await clock.sleep(10_000);
  expect(sent.at(-1)).toBe(':MEAS:VOLT?\n');
});

test('an instrument with an address, acknowledgements, labels and an await', async () => {
  const profile = parseProfile(
    `{ name: x, bus: scpi, role: load, identity: LAMBDA, identityQuery: "IDN?", lineEnd: cr, address: ADR 6, acknowledgement: OK,
       points: { level: { write: "PT $value", unit: mNm, scale: 0.1 }, mode: { read: "MODE?", values: { CT: torque, "OFF": idle } } },
       faults: { other: { mode: { not: [torque, idle] } } },
       commands: { setTorque: [{ set: { level: $torque } }, { await: { mode: torque } }], release: [{ set: { level: 0 } }, { wait: 1 s }] } }`,
    'x.yaml',
  );
  const replies = {
    'ADR 6': 'OK',
    'IDN?': 'LAMBDA,X',
    'PT 500': 'OK',
    'PT 0': 'E04',
    'MODE?': inTurn(['OFF'], ['CT']),
  };
  const { engine, sent } = instrument(profile, replies);
  await engine.command('setTorque', 0.05);
  expect(sent).toEqual(['ADR 6\r', 'IDN?\r', 'PT 500\r', 'MODE?\r', 'MODE?\r']);
  expect(await engine.faults()).toEqual([]);
  await expect(engine.command('release')).rejects.toThrow(/refused "PT 0": .*E04/);
});

test.each([0, 1, 2, 20])('a reply that comes again after %i ms is not taken for the next', async (delayMs) => {
  let volts = 24;
  const { read } = instrument('aim-tti-pl', {
    '*IDN?': 'THURLBY THANDAR,PL303-P,1,1',
    'V1O?': () => [`${++volts}V`, 0, delayMs],
    'I1O?': () => ['0.5A', 0, delayMs],
  });
  for (const reads of [1, 2, 3]) {
    for (let count = 0; count < reads; count++) expect(await read('supply voltage')).toBeGreaterThan(24);
    expect(await read('supply current')).toBe(0.5);
  }
});
