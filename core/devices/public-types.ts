// Public: whatever is released here stays.

/** A key that a drive has in the rig file. With no `default` it is required, unless it is `optional`. */
export type DriverOption = { readonly about?: string; readonly optional?: boolean } & (
  | ({ readonly type: 'integer' | 'number'; readonly default?: number } & OptionBounds)
  | ({ readonly type: 'quantity'; readonly unit: string; readonly default?: string } & OptionBounds)
  | { readonly type: 'choice'; readonly of: readonly string[]; readonly default?: string }
  | { readonly type: 'text'; readonly default?: string }
  | { readonly type: 'flag'; readonly default?: boolean }
);

/** The bounds of a quantity are in its option's `unit`. `above` is an exclusive `min`. */
export interface OptionBounds {
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
}

/** The values of a driver's options, as the rig file gives them. A quantity is a number in its option's `unit`. */
export type OptionValues<Options> = {
  readonly [Key in keyof Options]:
    | (Options[Key] extends { readonly of: readonly (infer Choice)[] }
        ? Choice
        : Options[Key] extends { readonly type: 'text' }
          ? string
          : Options[Key] extends { readonly type: 'flag' }
            ? boolean
            : number)
    | (Options[Key] extends { readonly optional: true } ? undefined : never);
};

export interface RequestOptions<Message> {
  /** How long the drive may take: 1000 unless given. The link's `latency` is added. */
  readonly timeoutMs?: number;
  /** The request in words, for the trace and for messages. */
  readonly meaning?: string;
  /** The reply in words, for the trace. */
  readonly replyMeaning?: (reply: Message) => string;
}

/** What a command asks of the drive. */
export interface CommandEffect {
  /** It may move the motor. A speed, a current, a torque or a position implies it. */
  readonly moves?: boolean;
  readonly speedRpm?: number;
  readonly currentA?: number;
  readonly torqueNm?: number;
  /** The absolute position that it moves to. NaN if that cannot be known, as for a relative move. */
  readonly positionDeg?: number;
  /** It writes ROM or changes an id. */
  readonly rom?: boolean;
}

/** A value of the drive that specs set and check by its name. Its numbers are in its `unit`. */
export interface DriverParameter extends OptionBounds {
  /** Left out, it is a plain number. */
  readonly unit?: string;
  readonly readOnly?: boolean;
  /** What writing it asks of the drive, if that is more than to change a setting. */
  effect?(value: number): CommandEffect | undefined;
}

/** A sentence of a driver's own. Like a built-in one, it is reviewed before the run. */
export interface DriverSentence<World> {
  /** A Cucumber expression, whose parameters are quantities such as `{speed}`, or `{number}`, `{text}` or `{range}`. */
  readonly text: string;
  /** It judges the drive. A scenario needs such a step to pass. */
  readonly isCheck?: boolean;
  /** What it asks of the drive, which is held to the rig's limits. Throw a SpecError for a value that is wrong. */
  effect?(...values: never[]): CommandEffect | undefined;
  /** A quantity comes in its base unit, and a range as its text. */
  run(this: World, ...values: never[]): unknown;
}
