import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatCanFrame, parseCanFrame } from '../../../protocol/can';
import { myActuatorBench } from '../../../test/helpers/drives/myactuator-bench';
import { steppedClock } from '../../../test/helpers/stepped-clock';
import { CanBus } from '../../link/can-bus';
import { readSettings } from '../../measure/setting';
import { simulator } from './simulator';

const hex = (byte) => byte.toString(16).toUpperCase();
const refusal = (command, code) => `141#${command}0000000000${code}00`;
const run = 'A200000010270000';

/** Sends a frame to a bus of motors, and returns all that the host then hears. */
function busOf(dialect, ids) {
  const { clock, advance } = steppedClock();
  const bus = new CanBus(clock);
  const devices = ids.map((id) => {
    const node = bus.join();
    const settings = readSettings(simulator.settings('manual'), {});
    const device = simulator.powerOn(
      { clock, seed: id, send: (frame) => node.send(frame) },
      { firmware: 'manual', settings, defects: [], options: { id, dialect } },
    );
    node.listen({ message: device.receive });
    return device;
  });
  const host = bus.join();
  const heard = [];
  host.listen({ message: (frame) => heard.push(formatCanFrame(frame)) });
  const send = (text, waitMs = 50) => {
    host.send(parseCanFrame(text));
    advance(waitMs);
    return heard.splice(0);
  };
  return { devices, send };
}

describe('a V2 drive', () => {
  it("answers the manual's 47 commands, and no other", () => {
    const gains = Array.from({ length: 20 }, (_, offset) => hex(0x30 + offset));
    const others = '60 61 62 63 64 70 71 72 73 76 77 78 79 80 81 88 92 9A 9C 9D A1 A2 A4 A8 B1 B2 B3'.split(' ');
    const drive = myActuatorBench();
    const all = Array.from({ length: 256 }, (_, code) => hex(code).padStart(2, '0'));
    expect(all.filter((code) => drive.send(code) !== '')).toEqual([...gains, ...others]);
    expect(gains.length + others.length).toBe(47);
  });

  it.each([
    ['42', '4200000010270000'],
    ['70', '70000000000000FF'],
    ['72', '7200000000000024'],
    ['790001', '7900010001000000'],
    ['9A', '9A190000F0000000'],
    ['9C', '9C19000000000000'],
    ['9D', '9D19000000000000'],
    ['B1', 'B1000000E8030000'],
    ['B2', 'B2000000B6653401'],
  ])('answers %s with %s a second after power-on', (request, reply) => {
    const drive = myActuatorBench({}, { settings: { firmwareDate: 20211126 } });
    drive.wait(1000);
    expect(drive.send(request)).toBe(`141#${reply}`);
  });

  it.each(['142#9A00000000000000', '141#9A', '141#R', '00000141#9A00000000000000', '300#7900010000000000'])(
    'ignores %s',
    (frame) => {
      const drive = myActuatorBench();
      expect(drive.send(frame) + drive.wait(10)).toBe('');
    },
  );

  it.each([0, 1, 2, 3, 4, 5])('keeps gain %i over a power cycle only if it went to ROM', (gain) => {
    const drive = myActuatorBench();
    const [read, toRam, toRom] = [0x30, 0x36, 0x3c].map((code) => hex(code + gain));
    expect(drive.send(`${toRom}00000000002000`)).toBe(`141#${toRom}00000000002000`);
    expect(drive.send(`${toRam}00000000004000`)).toBe(`141#${toRam}00000000004000`);
    expect(drive.send(read)).toBe(`141#${read}00000000004000`);
    drive.device.powerCycle();
    expect(drive.send(read)).toBe(`141#${read}00000000002000`);
  });

  it('refuses motion until 3 s after 0x88, then holds its position with the brake open, until 0x80', () => {
    const drive = myActuatorBench();
    expect([drive.send('A1'), drive.send('88')]).toEqual([refusal('A1', 'F6'), '141#8800000000000000']);
    drive.wait(2999);
    expect([drive.send(run), drive.mode(), drive.brakeReleased()]).toEqual([refusal('A2', 'F6'), 0xff, false]);
    drive.wait(1);
    expect([drive.mode(), drive.brakeReleased()]).toEqual([2, true]);
    expect([drive.send(run), drive.mode()]).toEqual(['141#A219000000000000', 1]);
    drive.send('80');
    expect([drive.mode(), drive.send(run)]).toEqual([0xff, refusal('A2', 'F6')]);
  });

  it('falls back to the current loop when told to move against its brake', () => {
    const drive = myActuatorBench();
    drive.enable();
    drive.send('78');
    expect([drive.send(run), drive.mode(), drive.errors()]).toEqual([refusal('A2', 'F6'), 0, 0xf3]);
    drive.send('77');
    expect(drive.errors()).toBe(0);
  });

  it.each([
    ['3C00000000004000', 'F0', '30'],
    ['6300000010270000', 'F1', '62'],
    ['7900000002000000', 'F4', '790001'],
  ])('refuses the ROM write %s with %s while it is enabled', (write, code, read) => {
    const drive = myActuatorBench();
    const before = drive.send(read);
    drive.enable();
    expect([drive.send(write), hex(drive.errors())]).toEqual([refusal(write.slice(0, 2), code), code]);
    drive.device.powerCycle();
    expect(drive.send(read)).toBe(before);
  });

  it('answers 0x73 with no command byte, and takes a new zero only at a reset', () => {
    const drive = myActuatorBench();
    const toCount10000 = '7300F40110270000';
    drive.enable();
    drive.send(toCount10000);
    drive.wait(2000);
    expect(drive.send(toCount10000)).toMatch(/^141#(0.00|F.FF)000010270000$/);
    drive.send('80');
    expect([drive.send('64'), drive.send('60')]).toEqual(['141#6400000010270000', '141#6000000010270000']);
    expect(drive.send('76')).toBe('141#7600000000000000');
    expect(['60', '61', '62', 'B1'].map((read) => drive.read(read).readInt32LE(4))).toEqual([0, 10_000, 10_000, 0]);
  });

  it('moves to a new id after the echo, and keeps it', () => {
    const drive = myActuatorBench();
    expect(drive.send('7900000021000000')).toBe('141#7900000021000000');
    expect([drive.send('7900000020000000'), drive.send('9A')]).toEqual(['141#7900000020000000', '']);
    drive.device.powerCycle();
    expect(drive.send('160#7900010000000000')).toBe('160#7900010020000000');
  });

  it('needs 0x88 again after its watchdog, which does not run during the start-up', () => {
    const drive = myActuatorBench();
    drive.send('B3000000C8000000');
    drive.enable();
    expect(drive.mode()).toBe(2);
    drive.wait(300);
    expect(drive.send(run)).toBe(refusal('A2', 'F6'));
  });

  it('takes its own of four torques, and answers in the order of the ids', () => {
    const { devices, send } = busOf('v2', [4, 5, 2, 1, 3]);
    for (const id of [1, 2, 3, 4, 5]) send(`14${id}#8800000000000000`, 3010);
    expect(send('280#64009CFF00003200')).toEqual([1, 2, 3, 4].map((id) => `14${id}#A119000000000000`));
    expect(devices.map((device) => Math.round(device.motors()[0].iqA * 10) / 10)).toEqual([0.8, 0, -1.6, 1.6, 0]);
  });
});

describe('errors', () => {
  const healthy = { supplyV: 24, ambientC: 25, blocked: false, shorted: false, sensorLost: false };
  const causes = [
    [{ blocked: true }, 0x0002, 'latches'],
    [{ supplyV: 15 }, 0x0004, 'passes'],
    [{ supplyV: 31 }, 0x0008, 'passes'],
    [{ shorted: true }, 0x0010, 'latches'],
    [{ ambientC: 90 }, 0x1000, 'passes'],
    [{ ambientC: 110 }, 0x1800, 'passes'],
    [{ sensorLost: true }, 0x2000, 'latches'],
  ];
  const tripped = (dialect, cause, settings = {}, order = 'A2000000A08C0000') => {
    const drive = myActuatorBench({ dialect }, { settings });
    drive.enable();
    drive.send(order);
    drive.device.change(cause);
    drive.wait(2000);
    return drive;
  };

  it.each([...causes, [{ supplyV: 5 }, 0x0404]])('%j sets %i on V2, until 0x88 finds the cause gone', (cause, word) => {
    const drive = tripped('v2', cause);
    drive.device.change(healthy);
    drive.wait(100);
    expect([drive.errors(), drive.shaft().bridgeOn, drive.send(run)]).toEqual([word, false, refusal('A2', 'F6')]);
    drive.enable();
    expect([drive.errors(), drive.mode()]).toEqual([0, 2]);
  });

  it('stay through 0x88 while their cause does', () => {
    const drive = tripped('v2', { supplyV: 15 });
    drive.enable();
    expect([drive.errors(), drive.mode()]).toEqual([4, 0xff]);
  });

  it.each([
    [{ overSpeed: '1000 rpm' }, 0x0100],
    [{ overBusCurrent: '1 A' }, 0x0040],
  ])('with %j, a free run sets %i', (settings, word) => {
    expect(tripped('v2', {}, settings, 'A1000000C8000000').errors()).toBe(word);
  });

  it('include a target beyond 32 bits', () => {
    const drive = tripped('v2', {});
    drive.send('A800F401FFFFFF7F');
    expect(drive.errors()).toBe(0x0200);
  });

  it.each(causes)('%j sets %i on V4, which %s', (cause, word, fate) => {
    const drive = tripped('v4', cause);
    expect(drive.errors()).toBe(word);
    drive.device.change(healthy);
    drive.wait(10);
    expect([drive.errors(), drive.shaft().bridgeOn]).toEqual([fate === 'latches' ? word : 0, false]);
    expect([drive.send('76'), drive.errors()]).toEqual(['', 0]);
  });

  it("read as in the vendor's example", () => {
    const drive = myActuatorBench({ dialect: 'v3' }, { settings: { supply: '72 V', ambient: '50 °C' } });
    drive.send('77');
    drive.device.change({ supplyV: 48.5 });
    drive.wait(1);
    expect(drive.send('9A')).toBe('241#9A320001E5010400');
  });
});

describe('V3 and V4 drives', () => {
  it.each([
    ['v3', '3200551955195519', '30', '3000551955195519'],
    ['v4', '320100000000C03F', '3001', '300100000000C03F'],
    ['v4', '4302000088130000', '4202', '4202000088130000'],
    ['v3', '6300000010270000', '62', '6200000010270000'],
  ])('%s keeps %s in ROM', (dialect, write, read, reply) => {
    const drive = myActuatorBench({ dialect });
    expect(drive.send(write)).toBe(`241#${write}`);
    drive.device.powerCycle();
    expect(drive.send(read)).toBe(`241#${reply}`);
  });

  it("V3 takes V2's read of speed Kp as zero gains for ROM, and never turns again", () => {
    const drive = myActuatorBench({ dialect: 'v3' });
    drive.send('32');
    drive.device.powerCycle();
    drive.send(run);
    drive.wait(1000);
    expect([drive.send('30'), drive.shaft().angleDeg]).toEqual(['241#3000000000000000', 0]);
  });

  it.each([
    [2025070202, 360],
    [2026042402, 0],
  ])("V4 of %i is at %i° after V2's read of the battery", (firmwareDate, angleDeg) => {
    const drive = myActuatorBench({ dialect: 'v4' }, { settings: { firmwareDate } });
    for (const request of ['A400F401A08C0000', '72']) {
      drive.send(request);
      drive.wait(2000);
    }
    expect(drive.angleDeg()).toBeCloseTo(angleDeg, 1);
  });

  it('V4 repeats its last reply to an unknown command, and echoes a new id from that id, as captured', () => {
    const drive = myActuatorBench({ dialect: 'v4' });
    expect([drive.send('B2'), drive.send('790001')]).toEqual(Array(2).fill('241#B20000007A1EB478'));
    expect(myActuatorBench({ dialect: 'v4', id: 2 }).send('142#2005000001000000')).toBe('241#2005000001000000');
  });

  it('all obey 0x280, but for one whose id filter is on', () => {
    const { send } = busOf('v3', [3, 2, 1]);
    send('142#2002000001000000');
    expect(send('280#8000000000000000')).toEqual(['241#8000000000000000', '243#8000000000000000']);
  });

  it('each answer 0x300 once, though they hear one another', () => {
    const { send } = busOf('v3', [2, 1]);
    expect(send('300#7900010000000000')).toEqual(['300#7900010000004102', '300#7900010000004202']);
    expect(send('300#7900000000000003')).toEqual(Array(2).fill('300#7900000000000003'));
  });

  it('report a read by themselves, and then do not answer it', () => {
    const drive = myActuatorBench({ dialect: 'v3' });
    const report = '241#6000000000000000';
    expect([drive.send('B6600101'), drive.send('60'), drive.wait(25)]).toEqual(['', '', `${report} ${report}`]);
    expect([drive.send('B66000'), drive.wait(50), drive.send('60')]).toEqual(['', '', report]);
  });

  it('report a fault every 100 ms when told to', () => {
    const drive = myActuatorBench({ dialect: 'v3' });
    drive.send('2003000001000000');
    expect(drive.wait(250)).toBe('');
    drive.device.change({ supplyV: 10 });
    expect(drive.wait(100)).toBe('241#9A19000064000400');
  });

  it('go the way that they are told to an angle within a turn', () => {
    const drive = myActuatorBench({ dialect: 'v3' });
    drive.send('A601F40110270000');
    drive.wait(2000);
    expect([drive.angleDeg(), drive.send('94')]).toEqual([-260, '241#9400000000001027']);
  });
});

it.each(['v2', 'v3', 'v4'])('%s stays sound whatever it is sent, and leaves no timer', (dialect) => {
  const codes = [0x20, 0x31, 0x32, 0x36, 0x38, 0x3a, 0x43, 0x63, 0x73, 0x9c, 0xa1, 0xa2, 0xa4, 0xa6, 0xa8, 0xb6];
  const byte = fc.oneof(fc.nat(9), fc.nat(255));
  const frame = fc.record({
    id: fc.constantFrom(0x141, 0x280),
    data: fc.tuple(fc.constantFrom(...codes), ...Array(7).fill(byte)).map((bytes) => Uint8Array.from(bytes)),
  });
  const staysSound = (frames) => {
    const drive = myActuatorBench({ dialect });
    drive.enable();
    for (const one of frames) {
      drive.device.receive(one);
      drive.wait(20);
    }
    expect(drive.shaft().angleDeg).not.toBeNaN();
    drive.device.close();
    expect(drive.timers.size).toBe(0);
  };
  fc.assert(fc.property(fc.array(frame, { minLength: 30 }), staysSound), { seed: 1, numRuns: 40 });
});
