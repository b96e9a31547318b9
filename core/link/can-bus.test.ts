import { expect, it } from 'vitest';
import { canTraffic, watch } from '../../test/helpers/drives/can-traffic';
import { linkContract } from '../../test/helpers/link-contract';
import { Timeline } from '../base/clock';
import { CanBus } from './can-bus';

linkContract('a simulated CAN bus', {
  traffic: canTraffic,
  losable: false,
  burstBytes: 4000,
  open: async () => {
    const bus = new CanBus(new Timeline('real'));
    return { near: bus.join(), far: bus.join() };
  },
});

it('carries one frame at a time, each for its bits, to every node but the sender', async () => {
  const clock = new Timeline('virtual');
  const bus = new CanBus(clock, 125_000);
  const [one, two, three] = [watch(bus.join()), watch(bus.join()), watch(bus.join())];
  const timesMs: number[] = [];
  three.link.listen({ message: () => timesMs.push(clock.now()) });
  one.send('141#0102030405060708');
  two.send('00000142#');
  await clock.sleep(5);
  // 111 and 67 bits, of 8 µs each.
  expect(timesMs).toEqual([expect.closeTo(0.888, 6), expect.closeTo(1.424, 6)]);
  expect([one.frames, two.frames]).toEqual([['00000142#'], ['141#0102030405060708']]);
});
