import type { MyActuatorPort } from './options';

/** What is known of one motor. A power cycle can make any of it out of date, so readings overrule it. */
export interface Memory {
  /** Where requests go. */
  id: number;
  /** After an id change, the other id that it may have: some firmware changes at once, and some at a restart. */
  ids?: readonly [old: number, changed: number];
  /** The command bytes of the requests whose replies may still come, oldest first. */
  readonly unanswered: number[];
  /** A reply has come that nothing had asked for, so the link may deliver frames twice. */
  deliversDuplicates: boolean;
  /** The adapter echoes our own frames. */
  echoes: boolean;
  identified: boolean;
  /** What it was last told. A set-point counts once it is sent, and a stop once it is acknowledged. */
  output: 'unknown' | 'driven' | 'held' | 'off';
  /** An enable has been sent, and its end not seen. */
  enabling: boolean;
  /** Its brake read as locked right after an enable, as on a motor that has none. */
  brakeless: boolean;
}

export function portMemory(port: MyActuatorPort): Memory {
  return port.memory<Memory>(() => ({
    id: port.options.id,
    unanswered: [],
    deliversDuplicates: false,
    echoes: false,
    identified: false,
    output: 'unknown',
    enabling: false,
    brakeless: false,
  }));
}
