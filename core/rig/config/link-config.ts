import type { HardwareLink } from '../../link/link-types';
import type { Written } from '../../measure/setting';
import type { Simulator } from '../../simulator/simulator';
import type { LinkFaults } from './link-faults';

export interface SimulatedLink extends LinkFaults {
  readonly simulated: true;
  readonly simulator: Simulator;
  readonly address: 'simulator';
  readonly latencyMs: number;
  readonly firmware: string;
  readonly defects: readonly string[];
  readonly settings: Written;
}

export type LinkConfig = HardwareLink | SimulatedLink;
