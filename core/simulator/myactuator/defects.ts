import type { CanFrame } from '../../../protocol/can';
import type { CommandKind } from '../../../protocol/myactuator/commands';
import { fieldBounds, readField } from '../../../protocol/myactuator/fields';
import { decodeRequest, encodeRequest } from '../../../protocol/myactuator/messages';
import { errorFlags } from '../../../protocol/myactuator/names';
import { commonDefect, commonDefects, weakPhaseFactor, wrongSpeedScale } from '../common-defects';
import { type Defect, withSettings } from '../defect';
import { clamp } from '../math';
import type { Traits } from './generations';
import type { MyActuatorParts, Received, RequestHandler } from './parts';

type ApplyDefect = Defect<MyActuatorParts>['apply'];

const withTraits =
  (getChanges: (healthy: Traits) => Partial<Traits>): ApplyDefect =>
  ({ traits }) => ({ traits: { ...traits, ...getChanges(traits) } });

const onCommand =
  (name: RegExp, wrapper: (request: Received, healthy: RequestHandler) => CanFrame | undefined): ApplyDefect =>
  ({ intercept }) => ({
    intercept: (firmware) => {
      const healthy = intercept(firmware);
      return (request) => (name.test(request.command.name) ? wrapper(request, healthy) : healthy(request));
    },
  });

const ignores = (name: RegExp): ApplyDefect => onCommand(name, ({ replyId, data }) => ({ id: replyId, data }));

/** The firmware takes another value than was sent, but an echo is still of what was sent. */
const altersField = (name: RegExp, key: string, change: (value: number) => number): ApplyDefect =>
  onCommand(name, (request, healthy) => {
    const { command, data } = request;
    const field = command.request[key];
    if (!field) return healthy(request);
    const value = clamp(Math.round(change(readField(data, field))), ...fieldBounds(field));
    const changed = encodeRequest(command, 1, { ...decodeRequest(command, data), [key]: value });
    const reply = healthy({ ...request, data: changed.data });
    return reply && command.replyKind === 'echo' ? { ...reply, data } : reply;
  });

const writesTo = (name: RegExp, kind: CommandKind): ApplyDefect =>
  onCommand(name, (request, healthy) => healthy({ ...request, command: { ...request.command, kind } }));

const timeoutCommand = /^write communication timeout$/;

export const myActuatorDefects: readonly Defect<MyActuatorParts>[] = [
  {
    ...commonDefect('swapped-bytes'),
    apply: onCommand(/^read status 2$/, (request, healthy) => {
      const reply = healthy(request);
      reply?.data.subarray(4, 6).reverse();
      return reply;
    }),
  },
  { ...commonDefect('drops-gain-writes'), apply: ignores(/^write .* to RAM$/) },
  { ...commonDefect('wrong-speed-scale'), apply: altersField(/^speed$/, 'speed', (dps) => dps * wrongSpeedScale) },
  { ...commonDefect('no-reverse'), apply: altersField(/^speed$/, 'speed', Math.abs) },
  {
    name: 'wrong-angle-scale',
    about: 'A move goes to an angle that is 1 % too great.',
    apply: altersField(/^move (to|by)$/, 'angle', (deg) => deg * 1.01),
  },
  {
    name: 'absolute-increment',
    about: 'Incremental moves do not add up: each counts from zero.',
    apply: onCommand(/^move by$/, (request, healthy) =>
      healthy({ ...request, command: { ...request.command, name: 'move to' } }),
    ),
  },
  {
    name: 'ignores-move-speed',
    about: 'A move does not keep to its speed.',
    apply: altersField(/^move (to|by)$/, 'maxSpeed', () => 0),
  },
  {
    name: 'ignores-acceleration',
    about: 'An acceleration that is set is echoed and dropped.',
    apply: ignores(/^write acceleration$/),
  },
  { ...commonDefect('ignores-stop'), apply: ignores(/^stop$/) },
  { name: 'ignores-off', about: 'Switching off is echoed, but the current is not cut.', apply: ignores(/^off$/) },
  { ...commonDefect('ignores-brake'), apply: ignores(/^lock brake$/) },
  {
    name: 'moves-without-enable',
    about: 'The drive refuses no set-point, even before it is enabled.',
    apply: withTraits(() => ({ needsEnable: false })),
  },
  {
    name: 'dead-watchdog',
    about: 'The communication timeout is echoed, but silence never cuts the output.',
    apply: ignores(timeoutCommand),
  },
  {
    name: 'late-watchdog',
    about: 'Silence cuts the output only after twice the communication timeout.',
    apply: altersField(timeoutCommand, 'timeout', (ms) => ms * 2),
  },
  {
    name: 'early-watchdog',
    about: 'The watchdog leaves the host only half of the communication timeout.',
    apply: altersField(timeoutCommand, 'timeout', (ms) => ms / 2),
  },
  {
    name: 'rom-forgets',
    about: 'A gain in ROM does not outlast a power cycle.',
    apply: writesTo(/ to ROM$/, 'ram'),
  },
  {
    name: 'ram-write-reaches-rom',
    about: 'A gain in RAM outlasts a power cycle, and wears the ROM.',
    apply: writesTo(/ to RAM$/, 'rom'),
  },
  {
    name: 'unprotected-rom',
    about: 'ROM is not protected while the motor is on.',
    apply: withTraits(() => ({ protectsRom: false })),
  },
  {
    ...commonDefect('fault-does-not-latch'),
    apply: withTraits(({ dialect }) => ({ selfClearingErrors: errorFlags[dialect].map(({ name }) => name) })),
  },
  {
    name: 'no-stall-trip',
    about: 'A blocked shaft is no stall fault.',
    apply: withSettings<MyActuatorParts>(() => ({ stallTime: Infinity })),
  },
  {
    ...commonDefect('unbalanced-phases'),
    apply: ({ Motor }) => ({
      Motor: class extends Motor {
        override phaseCurrentA(phase: number): number {
          return super.phaseCurrentA(phase) * (phase === 1 ? weakPhaseFactor : 1);
        }
      },
    }),
  },
  ...commonDefects<MyActuatorParts>({ powerMeter: ({ traits }) => traits.dialect !== 'v4' }),
];
