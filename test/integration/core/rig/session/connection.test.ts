import { EventEmitter, once } from 'node:events';
import { expect, it } from 'vitest';
import { readDrive } from '../../../../../core/rig/config/rig';
import { OpenRig } from '../../../../../core/rig/session/open-rig';
import { Session } from '../../../../../core/rig/session/session';
import { feature, runFeature } from '../../../../helpers/drivespec';

const rigOf = (latency) => {
  const drive = (protocol, keys = {}) => ({ protocol, link: { type: 'simulator', latency }, ...keys });
  const drives = {
    stm32: drive('stm32-mcp'),
    servo: drive('myactuator'),
    patient: drive('myactuator', { replyTimeout: '1 s' }),
  };
  return { drives };
};
const running = (name) => [`Given the drive "${name}"`, 'And I run the motor at 200 rpm', 'And I wait 4 s'];
const stays = 'Then the speed stays at 200 rpm ± 10 % for 20 s';

it.each([0, 20, 300])(
  'with a latency of %i ms, the stop follows the first second in which a running drive is silent',
  async (latencyMs) => {
    const rig = rigOf(`${latencyMs} ms`);
    const steps = (name) => [...running(name), 'When the link drops every reply', stays];
    const { scenarios } = await runFeature(feature(...Object.keys(rig.drives).map(steps)), { rig });
    for (const { trace, teardownFrom, status, message } of scenarios) {
      const lastHeard = trace.slice(0, teardownFrom).findLastIndex(({ direction }) => direction === 'received');
      const unanswered = trace.slice(lastHeard).find(({ direction }) => direction === 'sent');
      const stop = trace
        .slice(teardownFrom)
        .find(({ direction, meaning }) => direction === 'sent' && /stop/i.test(meaning));
      expect([status, message]).toEqual(['failed', expect.stringContaining('did not answer')]);
      expect(stop.atMs - unanswered.atMs, message).toBeLessThanOrEqual(1000 + latencyMs + 5);
    }
  },
);

it.each(['manual', 'mcsdk-5.4'].flatMap((firmware) => [0, 20, 100, 300].map((latencyMs) => [firmware, latencyMs])))(
  'on %s with a latency of %i ms, a drive that cannot be heard does get that stop',
  async (firmware, latencyMs) => {
    const config = readDrive('board', {
      protocol: 'stm32-mcp',
      link: { type: 'simulator', firmware, latency: `${latencyMs} ms` },
    });
    const rig = new OpenRig({ name: '', drives: [config] }, { guarded: false });
    const failures = new EventEmitter();
    const session = new Session(
      rig,
      1,
      () => [config],
      () => failures.emit('failed'),
    );
    const { driver } = await session.connect(config);
    await driver.run(600);
    await session.clock.sleep(3000);
    const [motor] = session.simulation.plant(config).drive.motors();
    const link = session.simulation.links.get('board');
    link.inject({ kind: 'drop', traffic: 'replies', percent: 100 });
    link.recover = () => {};
    let drivenMs = 0;
    motor.onStep = () => {
      drivenMs += Number(motor.bridgeOn);
    };
    await Promise.race([driver.read('speed').catch(() => {}), once(failures, 'failed')]);
    await session.close();
    expect(drivenMs).toBeLessThanOrEqual(1300 + 2 * latencyMs);
  },
);
