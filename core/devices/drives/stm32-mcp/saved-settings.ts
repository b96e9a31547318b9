import { type Frame, headerCode } from '../../../../protocol/stm32-mcp/frame';
import { message, type Request, request, writeRequest } from '../../../../protocol/stm32-mcp/messages';
import { commands } from '../../../../protocol/stm32-mcp/names';
import { type Register, register, registerAt } from '../../../../protocol/stm32-mcp/registers';
import type { Stm32Effect } from './effects';
import type { MotorReader } from './motor-reader';
import type { Stm32Port } from './options';
import { readRevUpPhase } from './start-check';

/** The request that restores a setting. */
export interface SavedSetting {
  readonly motor: number;
  readonly request: Request;
  /** It is left out if this register has this value already. */
  readonly unless?: { readonly id: number; readonly value: number };
}

/** What these read is not what the next start will use, so they are written back without comparing. */
const notComparable: readonly Register[] = [register.RAMP_FINAL_SPEED, register.IQ_SPEEDMODE];

/** Saves what a frame is about to change, for the teardown to restore. */
export async function saveSettings(
  port: Stm32Port,
  motor: MotorReader,
  { header, payload: [id] }: Frame,
  { setsTarget, currentA }: Stm32Effect,
): Promise<void> {
  const save = (what: string, read: () => Promise<Omit<SavedSetting, 'motor'> | undefined>): Promise<void> =>
    port.restoreLater(`${what}${motor.number > 1 ? ` of motor ${motor.number}` : ''}`, async () => {
      const saved = await read();
      return saved && { ...saved, motor: motor.number };
    });
  const saveRegister = (target: Register): Promise<void> =>
    save(target.name, async () => {
      const value = await motor.tryRead(target);
      if (value === undefined) return undefined;
      return {
        request: writeRequest(target, value),
        unless: notComparable.includes(target) ? undefined : { id: target.id, value },
      };
    });
  const code = headerCode(header);
  if (setsTarget) {
    // Restored in reverse: writing the ramp selects speed mode, and the mode is then restored.
    await saveRegister(register.CONTROL_MODE);
    await saveRegister(register.RAMP_FINAL_SPEED);
    // Cleared rather than restored: what they read in RUN is the speed loop's output, not a setting.
    if (currentA !== undefined)
      await save('the current references', async () => ({ request: request('EXECUTE_CMD', commands.IQDREF_CLEAR) }));
  } else if (id !== undefined && code === message.SET_REG.code && id !== register.TARGET_MOTOR.id) {
    const target = registerAt(id);
    if (`${target.firmwareAccess}${target.manualAccess}`.includes('W')) await saveRegister(target);
  } else if (id !== undefined && code === message.SET_REVUP_DATA.code) {
    await save(`rev-up phase ${id}`, async () => {
      const phase = id < ((await motor.tryRead(register.RUC_STAGE_NBR)) ?? 0) && (await readRevUpPhase(motor, id));
      return phase ? { request: request('SET_REVUP_DATA', id, ...phase) } : undefined;
    });
  }
}
