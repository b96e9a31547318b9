import { command, controls, motorTypes, report } from '../../../../protocol/alientek/categories';
import { describeFrame } from '../../../../protocol/alientek/describe';
import { shortestFloat } from '../../../../protocol/alientek/fields';
import { crcMatches, decodeNumber, decodeValues, findFrames } from '../../../../protocol/alientek/frame';
import { toHex } from '../../../../protocol/bytes';
import { lookUpName } from '../../../../protocol/numbers';
import { SpecError } from '../../../base/errors';
import { findByName } from '../../../base/nearest';
import type { Answer } from '../../answers';
import type { Drive } from '../../drive';
import { findEffects, hasValidCrc, isControl } from './effects';
import { Motion } from './motion';
import type { AlientekPort } from './options';
import { parameters } from './parameters';
import type { SavedSetting } from './settings';
import { signalFields } from './signals';

const signalFieldsByName = new Map(signalFields.map((source) => [source.name, source]));

export class AlientekDriver extends Motion implements Drive<Uint8Array> {
  /** The protocol has no version. The answer also comes after whatever had piled up on the link. */
  async identify(): Promise<undefined> {
    const { transport, port } = this;
    if (!(await transport.readings.wait(report.state, { optional: true }))) {
      transport.memory.reportsNoState = true;
      port.remark('the drive gives no state, so it can be listened to but not commanded');
      return undefined;
    }
    const { demo } = await transport.quirks();
    await transport.readings.settle();
    const type = lookUpName(motorTypes, transport.memory.motorType ?? 0);
    port.remark(
      `motor type ${type}; the firmware ${demo ? "is assumed to be built on ALIENTEK's demos" : 'is assumed to follow the manual'}`,
    );
    return undefined;
  }

  forget(): void {
    const unknown = { faultBits: undefined, motorType: undefined, speedRpm: undefined };
    Object.assign(this.transport.memory, unknown, { started: false, brakes: 0 });
  }

  restore(saved: SavedSetting): Promise<void> {
    return this.settings.restore(saved);
  }

  async read(signal: string): Promise<number> {
    const source = signalFieldsByName.get(signal);
    if (!source) throw new SpecError(`An ALIENTEK drive does not report the ${signal}.`);
    return source.decode(await this.transport.readings.next(source.category));
  }

  async readParameter(name: string): Promise<number> {
    const { stored, index } = findByName('parameter', name, parameters);
    return shortestFloat(decodeNumber(await this.transport.readings.next(stored.report), index));
  }

  async writeParameter(name: string, value: number): Promise<void> {
    const { stored, index } = findByName('parameter', name, parameters);
    // One frame sets all three gains of a group.
    const old = stored.set.fields.length > 1 ? decodeValues(await this.transport.readings.next(stored.report)) : [0];
    await this.settings.store(stored, old.with(index, value));
    // Nothing is acknowledged, so a value that is not reported afterwards has not been taken.
    await this.readParameter(name);
  }

  /** Nothing is acknowledged. The one answer is the state frame that "get all" or a change of state brings. */
  async sendRaw(bytes: Uint8Array): Promise<Promise<Answer>[]> {
    const { transport, port } = this;
    const { readings } = transport;
    const effects = findEffects(bytes, port.options);
    for (const effect of effects) port.checkAllowed(effect);
    const frames = transport.framesCompletedBy(bytes);
    // A request between the two parts of a frame would corrupt it, so the firmware is probed before the first.
    const whole = frames.length === findFrames(bytes, 'to-drive').length;
    const quirks = await transport.quirks();
    for (const effect of effects) port.permit(effect);
    if (frames.some((frame) => isControl(frame, controls.run) && hasValidCrc(frame)))
      await this.prepareStart(quirks, whole);
    for (const { category } of frames) await this.settings.saveForRestore(category, whole);
    if (frames.some(({ category }) => category === command.control)) await transport.awaitCommandGap();
    await readings.settle();
    transport.sendRaw(bytes);
    const sentAtMs = port.clock.now();
    const isGetAll = frames.some(
      (frame) => frame.category === command.getAll && crcMatches(frame.bytes, 0, frame.bytes.length, readings.order),
    );
    const answer = readings.stateInAnswer(isGetAll).then(
      (reply): Answer => ({
        request: `the bytes ${toHex(bytes)}`,
        reply,
        data: reply ? toHex(reply.bytes) : '',
        meaning: reply ? describeFrame(reply) : 'nothing',
        elapsedMs: port.clock.now() - sentAtMs,
        needsCheck: false,
      }),
    );
    return [answer];
  }
}

export const connect = (port: AlientekPort): AlientekDriver => new AlientekDriver(port);
