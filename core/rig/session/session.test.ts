import { describe, expect, it } from 'vitest';
import { readDrive } from '../config/rig';
import { OpenRig } from './open-rig';
import { Session } from './session';

const protocols = ['stm32-mcp', 'alientek', 'myactuator'];
const simulated = (name, protocol, link = {}) => readDrive(name, { protocol, link: { type: 'simulator', ...link } });

/** The same drive, with some of its teardown's driver replaced. */
function withTeardown(config, changes) {
  const connect = (port) => Object.assign(config.family.connect(port), port.forTeardown ? changes : {});
  return { ...config, family: { ...config.family, connect } };
}

async function spinning(...drives) {
  const rig = new OpenRig({ name: 'test', drives }, { guarded: false });
  const session = new Session(rig, 1, () => drives, expect.unreachable);
  const drivers = [];
  for (const drive of drives) drivers.push((await session.connect(drive)).driver);
  for (const driver of drivers) await driver.run(300);
  await session.clock.sleep(3000);
  const speedRpm = (name) => Math.abs(session.simulation.plant({ name }).drive.motors()[0].speedRpm);
  for (const { name } of drives) expect(speedRpm(name)).toBeGreaterThan(250);
  return { rig, session, drivers, speedRpm };
}

describe.each(protocols)('the teardown of a %s drive', (protocol) => {
  it('kills the handle of the scenario the moment that it starts', async () => {
    const { session, drivers, speedRpm } = await spinning(simulated('one', protocol));
    const closing = session.close();
    await expect(drivers[0].run(400)).rejects.toThrow('The scenario is over');
    expect(await closing).toEqual([]);
    expect(speedRpm('one')).toBeLessThan(6);
  });

  it('escalates when the stop is ignored', async () => {
    const { session, speedRpm } = await spinning(simulated('one', protocol, { defects: ['ignores-stop'] }));
    // An STM32 can be brought to rest, but only its stop command takes it out of RUN.
    const unconfirmed = protocol === 'stm32-mcp' ? [expect.stringContaining('its state is RUN')] : [];
    expect((await session.close()).map(({ message }) => message)).toEqual(unconfirmed);
    expect(speedRpm('one')).toBeLessThan(6);
  });

  it.each([
    ['hangs', () => new Promise(() => {}), 'The teardown ran out of time'],
    ['does nothing', async () => {}, 'After 10 s (stopTimeout)'],
    ['throws', () => Promise.reject(new TypeError('a bug')), 'After 10 s (stopTimeout)'],
  ])('goes ahead while the stop of another drive %s, which halts the rig', async (_, stop, reason) => {
    const broken = withTeardown(simulated('broken', 'stm32-mcp'), { stop, forceStop: stop, motors: undefined });
    const { rig, session, speedRpm } = await spinning(broken, simulated('one', protocol));
    const errors = await session.close();
    expect(errors).toMatchObject([{ kind: 'rig', message: expect.stringContaining(reason) }]);
    expect(rig.haltedBy).toMatch(/^THE MOTOR MAY STILL BE RUNNING: the stop of the drive "broken"/);
    expect(speedRpm('one')).toBeLessThan(6);
  });
});
