import { type StoredValue, storedValues } from '../../../../protocol/alientek/categories';
import { encodeFrame } from '../../../../protocol/alientek/frame';
import type { DriveParameter } from '../../capabilities';

/** One field of a stored value: a gain of a PID group, such as `PID 1 P`, or a user variable. */
export interface StoredParameter extends DriveParameter<unknown> {
  readonly stored: StoredValue;
  readonly index: number;
}

export const parameters: readonly StoredParameter[] = storedValues.flatMap((stored) => {
  const { fields } = stored.set;
  return fields.map(({ name }, index) => ({
    name: fields.length > 1 ? `${stored.name} ${name}` : stored.name,
    kind: 'number',
    stored,
    index,
    effect(value) {
      encodeFrame(
        stored.set,
        fields.map(() => value),
      );
      return { writes: true };
    },
  }));
});
