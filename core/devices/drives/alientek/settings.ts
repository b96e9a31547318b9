import {
  type Category,
  command,
  modes,
  type StoredValue,
  storedValues,
} from '../../../../protocol/alientek/categories';
import { describeFrame } from '../../../../protocol/alientek/describe';
import type { Value } from '../../../../protocol/alientek/fields';
import { decodeValues, encodeFrame, type Frame, findFrameAt, packFrame } from '../../../../protocol/alientek/frame';
import { fromHex, toHex } from '../../../../protocol/bytes';
import { DriveFailure } from '../../../base/errors';
import type { Transport } from './transport';

const maxAttempts = 3;

/** The command that restores a setting, as hex. */
export interface SavedSetting {
  readonly frame: string;
}

const toSavedSetting = (category: Category, values: readonly Value[]): SavedSetting => ({
  frame: toHex(packFrame(category, values, 'high-first')),
});

/** Changes gains, variables, mode and set-points, and has them restored after the scenario. */
export class DriveSettings {
  constructor(private readonly transport: Transport) {}

  /** Confirms by reading back, where the firmware reports the value. */
  async store(stored: StoredValue, values: readonly Value[]): Promise<void> {
    encodeFrame(stored.set, values);
    await this.transport.quirks();
    this.transport.port.permit({ writes: true });
    await this.saveForRestore(stored.set);
    await this.write(stored, values);
  }

  /** Sets the mode or a set-point. Neither can be read back, so it goes out twice. */
  async set(category: Category, value: number): Promise<void> {
    encodeFrame(category, [value]);
    const { demo } = await this.transport.quirks();
    if (category === command.torque && demo) {
      throw new DriveFailure(
        `Expected firmware that takes a torque, but this one is assumed to be built on ALIENTEK's demos, which write a torque through a null pointer. It was not sent. If the firmware is not, give the drive "demoCode: false" in the rig file.`,
      );
    }
    this.transport.send(category, [value]);
    this.transport.send(category, [value]);
    await this.saveForRestore(category);
  }

  /** Call before a command of this category is sent. Unless `mayPoll`, nothing is sent and the last report is used. */
  saveForRestore(category: Category, mayPoll = true): Promise<void> {
    const { port, readings } = this.transport;
    if (category === command.getAll || category === command.control) return Promise.resolve();
    const stored = storedValues.find(({ set }) => set === category);
    return port.restoreLater(stored?.name ?? category.name.replace(/^set /, ''), async () => {
      if (stored) {
        const before = mayPoll ? await readings.wait(stored.report, { optional: true }) : readings.last(stored.report);
        if (!before) port.remark(`${stored.name} is not reported, so it cannot be restored`);
        return before && toSavedSetting(category, decodeValues(before));
      }
      if (category === command.torque && this.transport.isDemo) return undefined;
      // What these were cannot be known. They are left such that a later run command moves nothing.
      return toSavedSetting(category, [category === command.mode ? modes.speed : 0]);
    });
  }

  async restore({ frame }: SavedSetting): Promise<void> {
    const found = findFrameAt(fromHex(frame), 0, 'to-drive') as Frame;
    const stored = storedValues.find(({ set }) => set === found.category);
    if (stored) await this.write(stored, decodeValues(found));
    else this.transport.send(found.category, decodeValues(found));
  }

  private async write({ name, set, report }: StoredValue, values: readonly Value[]): Promise<void> {
    const { transport } = this;
    const wanted: Frame = { category: report, bytes: packFrame(report, values, transport.readings.order) };
    for (let attempt = 1; ; attempt++) {
      transport.send(set, values);
      const wasReported = transport.readings.last(report) !== undefined;
      const found = await transport.readings.wait(report, { optional: !wasReported });
      if (!found) return transport.port.remark(`${name} is not reported, so its change is not confirmed`);
      if (toHex(found.bytes) === toHex(wanted.bytes)) return;
      if (attempt === maxAttempts)
        throw new DriveFailure(
          `Expected ${describeFrame(wanted)} after setting it ${maxAttempts} times, but the drive reports ${describeFrame(found)}.`,
        );
    }
  }
}
