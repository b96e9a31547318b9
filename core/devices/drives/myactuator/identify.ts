import { decodeReply, firmwareDay, frameMotorId, requireCommand } from '../../../../protocol/myactuator/messages';
import type { Dialect } from '../../../../protocol/myactuator/names';
import { SpecError } from '../../../base/errors';
import type { Servo } from './servo';

const titles: Readonly<Record<Dialect, string>> = { v2: 'V2.4x', v3: 'V3 (V3.1 to V4.1)', v4: 'V4 (V4.2 or later)' };
const firstV4Date = 20240501;
const first32BitDate = 20211220;

/** A drive that lacks the command may answer it with whatever its last reply left behind. */
const isDate = (date: number): boolean =>
  /^20[1-9]\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/.test(String(firmwareDay(date)));

/** Asked for one gain by its index, V4 repeats the index and leaves D2 and D3 empty, where V3 has two gains. */
async function detectV3OrV4(servo: Servo, date: number): Promise<Dialect> {
  const reply =
    servo.port.options.dialect !== 'v2' && (await servo.tryRead(requireCommand('v4', 'read gain'), { index: 1 }));
  if (!reply) return firmwareDay(date) >= firstV4Date ? 'v4' : 'v3';
  return reply.data[1] === 1 && reply.data[2] === 0 && reply.data[3] === 0 ? 'v4' : 'v3';
}

/**
 * Gives the firmware's date, or throws if the drive speaks another dialect than the rig says. It sends only what is a
 * read on every generation: V2's read of the speed Kp, for one, wipes the gains in the ROM of a V1 or a V3.
 */
export async function identify(servo: Servo): Promise<string | undefined> {
  const { port, memory } = servo;
  const status = servo.command('read status 1');
  const firmware = servo.command('read firmware date');
  const reply = await servo.tryRead(status);
  if (!reply) throw servo.noReplyError(status);
  const dateReply = await servo.tryRead(firmware);
  const date = (dateReply && decodeReply(firmware, dateReply.data).date) || 0;
  const found = frameMotorId(reply, 0x240) ? await detectV3OrV4(servo, date) : isDate(date) ? 'v2' : undefined;
  const { dialect } = port.options;
  if (found !== dialect) {
    const [speaks, fix] = found
      ? [`speaks ${titles[found]}`, `Write "dialect: ${found}" for it in the rig file.`]
      : [
          'gives no firmware date, so it speaks V1, V2.0 or LK-Tech',
          'No dialect fits those: update its firmware, or check that the id is that of the right motor.',
        ];
    throw new SpecError(
      `The drive "${port.name}" (id ${memory.id}) ${speaks}, but the rig gives it the dialect ${dialect}. ${fix} Only reads were sent, since the commands of one dialect can move or reprogram a motor of another.`,
    );
  }
  memory.identified = true;
  if (found === 'v2' && date < first32BitDate)
    port.remark(`firmware ${date} is older than V2.47, and may not have 32-bit positions`);
  return date ? String(date) : undefined;
}
