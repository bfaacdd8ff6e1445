import { isThenable } from '@tracefault/core/internal';

/** What a function that returns `T` gives its caller once its end has been observed. */
export type Settled<T> = T extends PromiseLike<infer Value> ? Promise<Value> : T;

/** Runs `fn`, sync or async, and tells `onEnd` how it ended. What it returns or throws passes through. */
export function settle<T>(fn: () => T, onEnd: (threw: boolean, outcome: unknown) => void): Settled<T> {
  const returned = <Value>(value: Value): Value => {
    onEnd(false, value);
    return value;
  };
  const threw = (error: unknown): never => {
    onEnd(true, error);
    throw error;
  };
  let result: T;
  try {
    result = fn();
  } catch (error) {
    return threw(error);
  }
  // The caller gets the derived promise, so that a rejection which nobody handles is still an unhandled one.
  return (isThenable(result) ? Promise.resolve(result).then(returned, threw) : returned(result)) as Settled<T>;
}
