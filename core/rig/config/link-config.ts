import type { Simulator } from '../../simulator/device';
import type { LinkFaults } from './link-faults';
import type { LinkType } from './link-types';

type Written = Readonly<Record<string, unknown>>;

export interface HardwareLink {
  readonly simulated: false;
  readonly type: LinkType;
  readonly address: string;
  readonly latencyMs: number;
  readonly settings: Written;
}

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
