/** Gives a function that calls `create` the first time, and the same value after that. A call that throws does not count. */
export function once<Value>(create: () => Value): () => Value {
  let made: { readonly value: Value } | undefined;
  return () => {
    made ??= { value: create() };
    return made.value;
  };
}
