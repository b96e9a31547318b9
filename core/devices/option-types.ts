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
