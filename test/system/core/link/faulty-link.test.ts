import { expect, it } from 'vitest';
import { readDrive } from '../../../../core/rig/config/rig';
import { OpenRig } from '../../../../core/rig/session/open-rig';
import { Session } from '../../../../core/rig/session/session';

it.each([
  ['stm32-mcp', 'manual'],
  ['stm32-mcp', 'mcsdk-5.4'],
  ['alientek', 'manual'],
  ['alientek', 'alientek-demo'],
  ['myactuator', 'manual'],
])('the safe stop of %s (%s) gets through a lossy link', async (protocol, firmware) => {
  const config = readDrive('dut', { protocol, link: { type: 'simulator', firmware } });
  const stopUnder = async (seed, faults) => {
    const session = new Session(
      new OpenRig({ name: 'test', drives: [config] }, { guarded: false }),
      seed,
      () => [config],
      () => {},
    );
    await (await (await session.connect(config)).command({ moves: true })).run(300);
    await session.clock.sleep(4000);
    const [motor] = session.simulation.plant(config).drive.motors();
    expect(motor.speedRpm).toBeGreaterThan(200);
    const closing = session.close();
    for (const fault of faults) session.simulation.links.get('dut').inject({ kind: 'drop', ...fault });
    return { errors: (await closing).map(({ message }) => message), speedRpm: Math.abs(motor.speedRpm) };
  };
  for (let seed = 1; seed <= 8; seed++) {
    const lossy = ['requests', 'replies'].map((traffic) => ({ traffic, percent: 25 }));
    const { errors, speedRpm } = await stopUnder(seed, lossy);
    expect(errors, `seed ${seed}`).toEqual([]);
    expect(speedRpm).toBeLessThan(6);
  }
  const deaf = await stopUnder(1, [
    { traffic: 'replies', percent: 100 },
    { traffic: 'requests', percent: 25 },
  ]);
  expect(deaf.errors).toEqual([expect.stringMatching(/could not be confirmed/)]);
  expect(deaf.speedRpm).toBeLessThan(150);
});
