import type { LinkType } from '../../link/link-types';
import type { Simulator } from '../../simulator/simulator';
import type { LinkFaults } from './link-faults';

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
