import { expect, it } from 'vitest';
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

it('a running motor is not stopped for one message that is lost or damaged', async () => {
  const harms = [
    'drops the next reply',
    'drops the next request',
    'corrupts the next request',
    'delays the next reply by 700 ms',
  ];
  const steps = (harm) => [...running('stm32'), `When the link ${harm}`, stays];
  const args = ['--repeat', '8'];
  const { code, output } = await runFeature(feature(...harms.map(steps)), { rig: rigOf('20 ms'), args });
  expect(code, output).toBe(0);
});
