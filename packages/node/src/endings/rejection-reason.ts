import { safely } from '@tracefault/core/internal';

type Emit = (this: unknown, ...args: unknown[]) => unknown;

/**
 * Shows `see` the reason of each unhandled rejection, without the listener that would stop the crash. It wraps
 * `process.emit` only for Node's handling of rejections: for any other caller, the wrapper would be one more frame in
 * the stack that a failing `exit` or signal listener prints. Returns the function that undoes this.
 */
export function peekAtRejections(see: (reason: unknown) => void): () => void {
  let own = Object.hasOwn(process, 'emit') ? (Reflect.get(process, 'emit') as Emit) : undefined;
  const emit = (): Emit => own ?? (Object.getPrototypeOf(process) as { emit: Emit }).emit;

  function emitAndSee(this: unknown, ...args: unknown[]): unknown {
    if (args[0] === 'unhandledRejection') see(args[1]);
    return emit().apply(this, args);
  }
  function get(): Emit {
    // An app that listens gets the reason anyway, and its listener's stack stays as it is.
    if (process.listenerCount('unhandledRejection') > 0) return emit();
    const isForRejection = safely(() => callerOf(get)) === 'node:internal/process/promises';
    return isForRejection ? emitAndSee : emit();
  }
  function set(replacement: Emit): void {
    own = replacement;
  }
  Reflect.defineProperty(process, 'emit', { get, set, configurable: true });

  return () => {
    if (Object.getOwnPropertyDescriptor(process, 'emit')?.get !== get) return;
    Reflect.deleteProperty(process, 'emit');
    if (own) Reflect.set(process, 'emit', own);
  };
}

/** The file of the code that is calling `fn`. */
function callerOf(fn: () => unknown): unknown {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_error, [caller]) => caller?.getFileName();
    Error.captureStackTrace(holder, fn);
    return holder.stack;
  } finally {
    Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  }
}
