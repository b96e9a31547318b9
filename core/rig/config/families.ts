import type { Protocol } from '../../devices/drive';
import { alientekProtocol } from '../../devices/drives/alientek/driver';
import { myActuatorProtocol } from '../../devices/drives/myactuator/driver';
import { stm32Protocol } from '../../devices/drives/stm32-mcp/driver';
import { alientekSimulator } from '../../simulator/alientek/simulator';
import type { Simulator } from '../../simulator/device';
import { myActuatorSimulator } from '../../simulator/myactuator/simulator';
import { stm32Simulator } from '../../simulator/stm32-mcp/simulator';

/** Both sides of one protocol. They meet only on the wire. */
export interface Family {
  readonly name: string;
  readonly protocol: Protocol;
  readonly simulator?: Simulator;
}

const pairs: readonly (readonly [Protocol, Simulator])[] = [
  [stm32Protocol, stm32Simulator],
  [alientekProtocol, alientekSimulator],
  [myActuatorProtocol, myActuatorSimulator],
];

export const families: readonly Family[] = pairs.map(([protocol, simulator]) => ({
  name: protocol.name,
  protocol,
  simulator,
}));
