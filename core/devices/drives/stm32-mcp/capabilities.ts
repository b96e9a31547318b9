import { parseFrame } from '../../../../protocol/stm32-mcp/frame';
import { encodeRequest, type Request, request, writeRequest } from '../../../../protocol/stm32-mcp/messages';
import { type Register, register, registers } from '../../../../protocol/stm32-mcp/registers';
import { Skip } from '../../../base/errors';
import type { Kind } from '../../../measure/unit';
import { type DriveParameter, requireCurrent, type TorqueCommand, truncateCounts } from '../../capabilities';
import type { Effect } from '../../port';
import { frameEffect } from './effects';
import { type Stm32Options, toAmperes } from './options';

/** The kind of quantity that a register's unit measures. Any other register holds a plain number. */
export const unitKinds: Readonly<Record<string, Kind>> = {
  rpm: 'speed',
  V: 'voltage',
  '°C': 'temperature',
  W: 'power',
  ms: 'time',
};

const allows = ({ manualAccess, firmwareAccess }: Register, access: 'R' | 'W'): boolean =>
  `${manualAccess}${firmwareAccess}`.includes(access);

function toParameter(row: Register): DriveParameter<Stm32Options> {
  const effect = (value: number, options: Stm32Options): Effect =>
    frameEffect(parseFrame(encodeRequest(writeRequest(row, value))), options) as Effect;
  return { name: row.name, kind: unitKinds[row.unit] ?? 'number', effect: allows(row, 'W') ? effect : undefined };
}

/** TARGET_MOTOR is left out: it is an address, and would change what every later name means. */
export const parameters = registers.filter((row) => allows(row, 'R') && row !== register.TARGET_MOTOR).map(toParameter);

/** SET_CURRENT_REF is in every firmware, where the torque ramp came with 5.4.2. */
export function torqueRequest(command: TorqueCommand, options: Stm32Options): Request {
  if (options.fullScaleCurrent === undefined)
    throw new Skip('It commands a torque, and the rig file does not give the drive its fullScaleCurrent.');
  return request('SET_CURRENT_REF', truncateCounts(requireCurrent(command) / toAmperes(1, options)), 0);
}
