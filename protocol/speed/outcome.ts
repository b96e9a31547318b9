/** Each reason for which there is no speed, with what it means. */
export const noSpeedReasons = {
  'no capture': 'no tooth has passed yet',
  'first sample': 'one timer value gives no period',
  'zero delta': 'two teeth in one count, or a full timer period between them',
  standstill: 'no tooth has passed within the standstill time',
  overflow: 'the shaft is faster than the base speed',
  'too slow': 'the delta is above 32767, the limit of the division',
} as const;

export type NoSpeedReason = keyof typeof noSpeedReasons;

/** It holds no number, so that none can be mistaken for a speed. */
export interface NoSpeed {
  readonly outcome: NoSpeedReason;
}

export type SpeedOutcome<Values> = ({ readonly outcome: 'speed' } & Values) | NoSpeed;

/** `overflow (the shaft is faster than the base speed)` */
export function describeNoSpeed({ outcome }: NoSpeed): string {
  return `${outcome} (${noSpeedReasons[outcome]})`;
}
