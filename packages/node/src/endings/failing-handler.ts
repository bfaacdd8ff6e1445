// If an `uncaughtException` handler throws, Node ends without an `exit` event. Only the function that it calls for each
// uncaught exception can see that.

type Handler = (...args: unknown[]) => unknown;

const KEY = '_fatalException';

/** Calls `onFailure` before a handler's exception ends the process. Returns the function that undoes this. */
export function watchFailingHandlers(onFailure: () => void): () => void {
  const original = Reflect.get(process, KEY) as Handler | undefined;
  if (typeof original !== 'function') return () => {};
  const watched: Handler = (...args) => callWatched(original, args, onFailure);
  // Not an accessor: Node aborts if it cannot read the property while it shuts down.
  const onListener = (event: unknown): void => {
    if (event === 'uncaughtException' && Reflect.get(process, KEY) === original) Reflect.set(process, KEY, watched);
  };
  process.on('newListener', onListener);
  if (process.listenerCount('uncaughtException') > 0) onListener('uncaughtException');
  return () => {
    process.off('newListener', onListener);
    if (Reflect.get(process, KEY) === watched) Reflect.set(process, KEY, original);
  };
}

/**
 * The same in a worker, for the handlers that are about to run. There, Node catches their exception and tells the parent
 * at once, which may end the process. So the one call of `emit` that runs them is watched.
 */
export function watchNextHandlers(onFailure: () => void): void {
  const own = Reflect.getOwnPropertyDescriptor(process, 'emit');
  const emit = Reflect.get(process, 'emit') as Handler;
  const value: Handler = (...args) => {
    if (args[0] !== 'uncaughtException') return emit.apply(process, args);
    if (own) Reflect.defineProperty(process, 'emit', own);
    else Reflect.deleteProperty(process, 'emit');
    return callWatched(emit, args, onFailure);
  };
  Reflect.defineProperty(process, 'emit', { value, writable: true, configurable: true });
}

function callWatched(handler: Handler, args: unknown[], onFailure: () => void): unknown {
  let hasReturned = false;
  // No `catch`: Node would show the line that throws again as the place of the crash.
  try {
    const result = handler.apply(process, args);
    hasReturned = true;
    return result;
  } finally {
    if (!hasReturned) onFailure();
  }
}
