import type { Changes } from '../../devices/device';
import type { Saved } from '../../devices/port';
import type { Link } from '../../link/link';

/** What a run has told its guardian of a drive. */
export interface Inherited {
  /** It has been commanded, and not stopped since. */
  readonly armed?: boolean;
  /** By the instrument's key in the rig file. */
  readonly instruments?: ReadonlyMap<string, Changes>;
  readonly memory?: object;
  readonly settings?: ReadonlyMap<string, Saved>;
}

/** A link with one device on it, and what is known of that device. */
export interface AttachedDevice {
  readonly link: Link<unknown>;
  memory?: object;
  /** What the driver of a process that has died knew of the device. */
  readonly inherited?: Inherited;
  identity?: { readonly firmware: string | undefined };
}
