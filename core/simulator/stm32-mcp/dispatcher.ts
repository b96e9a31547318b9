import { numberTypes, readNumber } from '../../../protocol/numbers';
import { decodeFields, encodeFields, fieldBytes, payloadSize } from '../../../protocol/stm32-mcp/fields';
import { headerCode, headerMotor } from '../../../protocol/stm32-mcp/frame';
import { infoSize, type MessageName, message, messageByCode } from '../../../protocol/stm32-mcp/messages';
import { type Register, type RegisterName, register, registerAt } from '../../../protocol/stm32-mcp/registers';
import { clamp } from '../math';
import { execute } from './commands';
import type { Received, Stm32Parts } from './parts';
import type { RegisterBank } from './register-bank';
import { ack, garbage, garbageNack, type NackName, nack } from './replies';

const sdkName = 'ST MC SDK';
const revUpSize = payloadSize(message.GET_REVUP_DATA.reply);

/** The NACK for a payload that is too short, where the firmware checks that. The default is WRONG_SET. */
const shortPayloadNacks: Partial<Record<string, NackName>> = {
  SET_REG: 'SET_READ_ONLY',
  GET_REG: 'GET_WRITE_ONLY',
  EXECUTE_CMD: 'WRONG_CMD',
};

function info(prefix: readonly number[], text: string): Uint8Array {
  const payload = new Uint8Array(infoSize);
  payload.set([...prefix, ...Buffer.from(text, 'latin1')]);
  return ack(payload);
}

/** Checks a frame, executes it on the current motor and builds the reply. */
export class Dispatcher {
  private bank: RegisterBank;
  private readonly followsManual: boolean;

  constructor(
    private readonly parts: Stm32Parts,
    private readonly banks: readonly [RegisterBank, ...RegisterBank[]],
  ) {
    this.bank = banks[0];
    this.followsManual = parts.traits.catalogue === 'manual';
  }

  readonly answer = ({ header, length, buffer, valid }: Received): Uint8Array => {
    if (!valid) return nack('BAD_CRC');
    if (headerMotor(header) > 0 && !this.select(headerMotor(header) - 1)) return nack('BAD_MOTOR_SELECTED');
    const code = headerCode(header);
    const row = messageByCode.get(code);
    const handle = row && this.handlers[row.name as MessageName];
    if (!handle) {
      const leavesCodeUnset = !this.followsManual && (code === 0 || row === message.SET_POSITION_CMD);
      return leavesCodeUnset ? garbageNack() : nack('BAD_FRAME_ID');
    }
    if (length < payloadSize(row.request) && this.parts.traits.refusesShortPayload)
      return nack(shortPayloadNacks[row.name] ?? 'WRONG_SET');
    return handle(decodeFields(row.request, buffer), buffer);
  };

  private readonly handlers: Partial<Record<MessageName, (values: number[], buffer: Uint8Array) => Uint8Array>> = {
    SET_REG: ([id = 0], buffer) => this.write(registerAt(id), buffer),
    GET_REG: ([id = 0]) => this.read(registerAt(id)),
    EXECUTE_CMD: ([id = 0]) => (execute(this.bank, id) ? ack() : nack('WRONG_CMD')),
    GET_BOARD_INFO: () => {
      const { version, asciiVersion } = this.parts.traits;
      return info(asciiVersion ? version.map((digit) => digit + 0x30) : version, sdkName);
    },
    GET_FW_VERSION: () => info([], `${sdkName}\tVer.${this.parts.traits.version.join('.')}`),
    GET_MP_INFO: () => nack('MP_NOT_ENABLED'),
    SET_RAMP: ([rpm = 0, durationMs = 0]) => {
      const { axis } = this.bank;
      axis.setTarget({ kind: 'speed', speedRpm: axis.controller.quantizeSpeed(rpm), durationMs });
      return ack();
    },
    SET_TORQUE_RAMP: ([torque = 0, durationMs = 0]) => {
      this.bank.axis.setTarget({ kind: 'torque', iq: (torque << 16) >> 16, durationMs });
      return ack();
    },
    SET_CURRENT_REF: ([iq = 0, id = 0]) => {
      this.bank.axis.setTarget({ kind: 'currents', iq, id });
      return ack();
    },
    GET_REVUP_DATA: ([index = 0]) => {
      const phase = this.parts.traits.hasRevUp ? this.bank.axis.revUp.phases[index] : undefined;
      if (!phase) return ack(new Uint8Array(revUpSize).fill(garbage));
      return ack(encodeFields(message.GET_REVUP_DATA.reply, [phase.speedRpm, phase.torqueS16A, phase.durationMs]));
    },
    SET_REVUP_DATA: ([index = 0, rpm = 0, torqueS16A = 0, durationMs = 0]) => {
      const { revUp, controller } = this.bank.axis;
      if (revUp.phases[index])
        revUp.phases[index] = { speedRpm: controller.quantizeSpeed(rpm), torqueS16A, durationMs };
      return ack();
    },
  };

  private select(index: number): boolean {
    this.bank = this.banks[index] ?? this.bank;
    return index < this.banks.length;
  }

  private allows(row: Register, access: 'R' | 'W'): boolean {
    return (this.followsManual ? row.manualAccess : row.firmwareAccess).includes(access);
  }

  private isBuilt({ feature }: Register): boolean {
    return !feature || this.parts.settings.features.includes(feature);
  }

  private read(row: Register): Uint8Array {
    if (!this.allows(row, 'R') || !this.isBuilt(row)) return nack('GET_WRITE_ONLY');
    const type = this.followsManual ? row.manualType : row.type;
    const value =
      row === register.TARGET_MOTOR ? this.banks.indexOf(this.bank) : this.bank.read(row.name as RegisterName);
    // A reading beyond what its register holds saturates, as a converter does.
    const { min, max } = numberTypes[type];
    return ack(fieldBytes({ ...row, type }, clamp(Math.round(value), min, max)));
  }

  private write(row: Register, buffer: Uint8Array): Uint8Array {
    if (!this.allows(row, 'W')) return nack('SET_READ_ONLY');
    if (!this.isBuilt(row)) return nack(this.followsManual ? 'SET_READ_ONLY' : 'WRONG_SET');
    const value = readNumber(row.type, buffer, 1);
    if (row === register.TARGET_MOTOR) return this.select(value) ? ack() : nack('WRONG_SET');
    this.bank.write(row.name as RegisterName, value);
    return ack();
  }
}
