// If an `uncaughtException` handler throws, Node ends without an `exit` event. Only the function that it calls for each
// uncaught exception can see that.
import { chosenMethod } from '../context/lookup.ts';

type Handler = (...args: unknown[]) => unknown;

const KEY = '_fatalException';

/** Calls `onFailure` before a handler's exception ends the process. Returns the function that undoes this. */
export function watchFailingHandlers(onFailure: () => void): () => void {
  const original = Reflect.get(process, KEY) as Handler | undefined;
  if (typeof original !== 'function') return () => {};
  let isStopped = false;
  const watched: Handler = (...args) => {
    let hasReturned = false;
    // No `catch`: Node would show the line that throws again as the place of the crash.
    try {
      const result = original.apply(process, args);
      hasReturned = true;
      return result;
    } finally {
      if (!hasReturned) onFailure();
    }
  };
  const choose = (): Handler => (!isStopped && process.listenerCount('uncaughtException') > 0 ? watched : original);
  const property = chosenMethod(KEY, choose);
  Reflect.defineProperty(process, KEY, property);
  return () => {
    isStopped = true;
    if (Object.getOwnPropertyDescriptor(process, KEY)?.get === Reflect.get(property, 'get'))
      Reflect.set(process, KEY, original);
  };
}
