// If an `uncaughtException` handler throws, Node ends without an `exit` event. Only the function that it calls for each
// uncaught exception can see that.

type Handler = (...args: unknown[]) => unknown;

const KEY = '_fatalException';

/** Calls `onFailure` before a handler's exception ends the process. Returns the function that undoes this. */
export function watchFailingHandlers(onFailure: () => void): () => void {
  const original = Reflect.get(process, KEY) as Handler | undefined;
  if (typeof original !== 'function') return () => {};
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

/** The same in a worker, for the handler that is about to run. There, Node catches its exception and ends the thread. */
export function watchThisHandler(onFailure: () => void): void {
  const original = Reflect.get(process, 'reallyExit') as Handler | undefined;
  if (typeof original !== 'function') return;
  const watched: Handler = (...args) => {
    onFailure();
    return original.apply(process, args);
  };
  Reflect.set(process, 'reallyExit', watched);
  process.nextTick(
    () => Reflect.get(process, 'reallyExit') === watched && Reflect.set(process, 'reallyExit', original),
  );
}
