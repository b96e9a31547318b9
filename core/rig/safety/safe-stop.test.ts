import { describe, expect, it } from 'vitest';
import { Timeline } from '../../base/clock';
import { NoReading } from '../../measure/reading';
import { safeStop } from './safe-stop';

const stopped = () => 'stopped';
const confirmed = { unconfirmed: [], unobserved: [] };
const blind = () => new NoReading('blind', 'It cannot see.');

/** A motor whose phase and speed are functions of the time. A function that gives an Error makes that call fail. */
function motorOf(clock, { phase = stopped, speed = () => 0, stop = () => {}, force = true }) {
  const calls = [];
  const answer = async (what, valueAt) => {
    calls.push([what, clock.now()]);
    const value = valueAt(clock.now());
    if (value instanceof Error) throw value;
    return value;
  };
  return {
    calls,
    at: (what) => calls.filter(([name]) => name === what).map(([, atMs]) => atMs),
    stop: () => answer('stop', stop),
    forceStop: force ? () => answer('force', () => {}) : undefined,
    state: () => answer('state', phase).then((found) => ({ phase: found, name: found.toUpperCase() })),
    read: (signal) => answer(signal, speed),
  };
}

async function run(script, { rules = {}, shaft = () => undefined, motors = undefined } = {}) {
  const clock = new Timeline('virtual');
  // So that no time is taken for 0.
  await clock.sleep(50_000);
  const own = { now: () => clock.now() - 50_000 };
  const motor = motorOf(own, script);
  const drive = motors ? Object.assign(motor, { motors: async () => motors((one) => motorOf(own, one)) }) : motor;
  const all = { stopTimeoutMs: 10_000, standstillRpm: 6, family: {}, ...rules };
  const outcome = await safeStop(drive, clock, all, async () => shaft(own.now()));
  return { ...motor, outcome, endMs: own.now() };
}

describe('a stop', () => {
  it('goes out before anything is asked, once, and is confirmed after 150 ms of rest', async () => {
    const { calls, at, outcome, endMs } = await run({});
    expect(calls.slice(0, 3)).toEqual([
      ['stop', 0],
      ['state', 0],
      ['speed', 0],
    ]);
    expect([outcome, endMs, at('stop')]).toEqual([confirmed, 150, [0]]);
  });

  it("holds for the protocol's own time", async () => {
    expect((await run({}, { rules: { family: { stopHoldMs: 450 } } })).endMs).toBe(450);
  });

  it.each([
    ['runs again', { phase: (atMs) => (atMs === 100 ? 'running' : 'stopped') }],
    ['turns again', { speed: (atMs) => (atMs === 100 ? -7 : 0) }],
    ['does not answer', { speed: (atMs) => (atMs === 100 ? new Error('lost') : 0) }],
    ['has a glitch', { speed: (atMs) => (atMs === 100 ? new NoReading('glitch', '') : 0) }],
  ])('starts its hold time afresh if the motor %s', async (_, script) => {
    expect((await run(script, { shaft: () => 0 })).endMs).toBe(300);
  });

  it.each([6, -6])('takes %i rpm for standstill', async (rpm) => {
    expect((await run({ speed: () => rpm })).outcome).toEqual(confirmed);
  });

  it.each([7, -7, Number.NaN])('is not confirmed at %d rpm', async (rpm) => {
    const { outcome, endMs } = await run({ speed: () => rpm });
    const why = `After 10 s (stopTimeout), its state is STOPPED and its speed ${rpm} rpm.`;
    expect([outcome, endMs]).toEqual([{ ...confirmed, unconfirmed: [why] }, 10_050]);
  });

  it('is not confirmed, nor repeated, while the drive says that it is stopping', async () => {
    const { outcome, at, endMs } = await run({ phase: (atMs) => (atMs < 2000 ? 'stopping' : 'stopped') });
    expect([outcome, at('stop'), endMs]).toEqual([confirmed, [0], 2150]);
  });

  it('sees its hold time through, though that ends after stopTimeout', async () => {
    const { outcome } = await run({ speed: (atMs) => (atMs < 10_000 ? 20_000 - atMs : 0) });
    expect(outcome).toEqual(confirmed);
  });
});

it('a slow link does not have the stop repeated before anything is known', async () => {
  const clock = new Timeline('virtual');
  const motor = motorOf(clock, {});
  const motors = () => clock.sleep(400).then(() => new Map([['', drive]]));
  const drive = { ...motor, motors, state: () => clock.sleep(400).then(motor.state) };
  await safeStop(drive, clock, { stopTimeoutMs: 10_000, standstillRpm: 6, family: {} });
  expect(motor.at('stop')).toEqual([0]);
});

describe('a drive that goes on running', () => {
  it('gets the stop every 300 ms, and after three the last resort every other time', async () => {
    const { at, outcome } = await run({ phase: () => 'running' }, { rules: { stopTimeoutMs: 2000 } });
    expect([at('stop'), at('force')]).toEqual([
      [0, 300, 600, 1200, 1800],
      [900, 1500],
    ]);
    const why = 'After 2 s (stopTimeout), its state is RUNNING and its speed 0 rpm.';
    expect(outcome).toEqual({ unconfirmed: [why], unobserved: [] });
  });

  it('gets only the stop if its family has no last resort', async () => {
    const { at } = await run({ phase: () => 'running', force: false }, { rules: { stopTimeoutMs: 1000 } });
    expect(at('stop')).toEqual([0, 300, 600, 900]);
  });

  it('gets the stop again at once if the first could not be sent', async () => {
    let tries = 0;
    const { at, outcome } = await run({ stop: () => (tries++ === 0 ? new Error('full') : undefined) });
    expect([at('stop'), outcome]).toEqual([[0, 0], confirmed]);
  });

  it('counts only stops that were sent towards the three', async () => {
    let tries = 0;
    const { at } = await run({ phase: () => 'running', stop: () => (tries++ === 0 ? new Error('full') : undefined) });
    expect(at('force')[0]).toBe(900);
  });

  it('gets every kind of stop while it is silent, and is given up after 4 s of that', async () => {
    const { at, outcome, endMs } = await run({
      phase: (atMs) => (atMs > 1000 ? new Error('It did not answer.') : 'stopping'),
    });
    expect([outcome.unconfirmed, endMs]).toEqual([['It did not answer.'], 5050]);
    expect([at('stop').slice(0, 3), at('force')[0]]).toEqual([[0, 1100, 1400], 1700]);
  });
});

describe('a shaft whose drive says "stopped"', () => {
  const steps = (rpm) => Math.trunc(rpm / 6) * 6;
  const rules = { stopTimeoutMs: 300_000 };

  it('that is still coasting at stopTimeout is not confirmed, with that advice', async () => {
    const { outcome } = await run({ speed: (atMs) => 20_000 - atMs });
    expect(outcome.unconfirmed).toEqual([
      expect.stringMatching(/9950 rpm\. It is slowing down: .*raise stopTimeout\.$/),
    ]);
  });

  it('is left to coast', async () => {
    const { at, outcome } = await run({ speed: (atMs) => -Math.max(3000 - atMs, 0) });
    expect([at('stop'), at('force'), outcome]).toEqual([[0], [], confirmed]);
  });

  it.each([50, 2])('gets no last resort as it coasts at %i rpm/s, read in steps of 6 rpm', async (rate) => {
    const { at, outcome } = await run({ speed: (atMs) => steps(Math.max(300 - (rate * atMs) / 1000, 0)) }, { rules });
    expect([at('force'), outcome]).toEqual([[], confirmed]);
  });

  it.each([
    [3400, 900],
    [4000, 1500],
    [10_000, 2700],
    [300_000, 5100],
  ])(
    'with a stopTimeout of %i ms gets the stop again, and the last resort at %i ms if it does not slow',
    async (stopTimeoutMs, atMs) => {
      const { at } = await run({ speed: (nowMs) => (nowMs < 6000 ? 900 : 0) }, { rules: { stopTimeoutMs } });
      expect([at('stop')[1], at('force')[0]]).toEqual([300, atMs]);
    },
  );

  it.each([
    [1130, 5100],
    [1131, 900],
  ])('that goes from 1000 rpm to %i rpm gets the last resort at %i ms', async (rpm, atMs) => {
    const { at } = await run({ speed: (nowMs) => (nowMs === 0 ? 1000 : nowMs < 6000 ? rpm : 0) }, { rules });
    expect(at('force')[0]).toBe(atMs);
  });
});

describe('a drive that cannot see its shaft', () => {
  it('has the tachometer decide', async () => {
    const { outcome, endMs } = await run({ speed: blind }, { shaft: (atMs) => Math.max(3000 - atMs, 0) });
    expect([outcome, endMs]).toEqual([confirmed, 3150]);
    expect((await run({ speed: blind }, { shaft: () => 1100 })).outcome.unconfirmed).toEqual([
      expect.stringContaining('1100 rpm'),
    ]);
  });

  it('with none is confirmed by its state alone, and says so', async () => {
    expect((await run({ speed: blind })).outcome).toEqual({ ...confirmed, unobserved: [{ wasRunning: false }] });
    const stopping = await run({ speed: blind, phase: (atMs) => (atMs < 400 ? 'stopping' : 'stopped') });
    expect(stopping.outcome.unobserved).toEqual([{ wasRunning: true }]);
    const { outcome } = await run({ speed: blind, phase: () => 'running' });
    expect(outcome.unconfirmed).toEqual([expect.stringContaining('RUNNING and its speed not measured.')]);
  });
});

describe('a board with several motors', () => {
  it('stops each, and names those that do not stop', async () => {
    const made = new Map();
    const motors = (make) =>
      made
        .set('motor 1', { ...make({ speed: blind }), motorNumber: 1 })
        .set('motor 2', make({ phase: () => 'running' }));
    const { outcome } = await run({}, { motors });
    const why = 'motor 2: After 10 s (stopTimeout), its state is RUNNING and its speed 0 rpm.';
    expect(outcome).toEqual({ unconfirmed: [why], unobserved: [{ motor: 1, wasRunning: false }] });
    expect(made.get('motor 1').at('stop')).toEqual([0]);
  });

  it('that cannot be listed still has its own stop confirmed', async () => {
    const motors = () => {
      throw new Error('no answer');
    };
    expect((await run({ speed: () => 50 }, { motors })).outcome.unconfirmed).toHaveLength(1);
  });
});
