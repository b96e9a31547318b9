/** Holds one value for each function that makes one. Code that shares the function shares the value. */
export function createStateStore(): <State>(initial: () => State) => State {
  const values = new Map<() => unknown, unknown>();
  return <State>(initial: () => State): State => {
    if (!values.has(initial)) values.set(initial, initial());
    return values.get(initial) as State;
  };
}
