import { requireCommand } from '../../../../protocol/myactuator/messages';
import { type Dialect, dialectGains, type Gain } from '../../../../protocol/myactuator/names';
import { gainWrite, settingKey } from './requests';
import type { Servo } from './servo';

/** The gain that is in use. */
export async function readGain(servo: Servo, { name, key, index }: Gain): Promise<number> {
  const { dialect } = servo.port.options;
  if (dialect === 'v3') return Number((await servo.read('read gains'))[key]);
  return Number((await (dialect === 'v2' ? servo.read(`read ${name}`) : servo.read('read gain', { index }))).gain);
}

/** The shortest number that is sent as this one, so that a gain of 0.1 reads back as exactly 0.1. */
export function shortestGain(dialect: Dialect, value: number): number {
  const stored = dialect === 'v2' ? (gain: number): number => Math.round(gain * 2 ** 24) / 2 ** 24 : Math.fround;
  const candidates = Array.from({ length: 9 }, (_, index) => Number(value.toPrecision(index + 1)));
  return candidates.find((short) => stored(short) === value) ?? value;
}

/** Copies to ROM each gain that the scenario has changed. V3 can only store all six. */
export async function saveGains(servo: Servo): Promise<void> {
  const { port } = servo;
  const { dialect } = port.options;
  for (const gain of dialectGains(dialect)) {
    const [name, values] = gainWrite(dialect, gain, 0, 'RAM');
    const key = settingKey(requireCommand(dialect, name), values?.index);
    if (!port.isChanged(key)) continue;
    await servo.execute(...gainWrite(dialect, gain, await readGain(servo, gain), 'ROM'));
    port.keepSetting(key);
  }
}
