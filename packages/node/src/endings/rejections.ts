import { appListeners, listenWhile } from './listeners.ts';
import { peekAtRejections } from './rejection-reason.ts';

/** Node's `--unhandled-rejections` mode. The command line wins over `NODE_OPTIONS`. */
function rejectionMode(): string {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  return [...flags.matchAll(/--unhandled[-_]rejections[= ]+"?([a-z-]+)/g)].at(-1)?.[1] ?? 'throw';
}

/**
 * Hears of the unhandled rejections that Node does not raise as uncaught exceptions, without counting as their handler.
 * `beforeRaise` hears of one that Node is about to raise. Returns the function that undoes this.
 */
export function watchRejections(report: (reason: unknown) => void, beforeRaise: (reason: unknown) => void): () => void {
  const mode = rejectionMode();
  if (mode === 'strict') return () => {};
  if (mode === 'warn-with-error-code') return watchEmit(report);
  // Only in the default mode does a listener change what Node does.
  const wanted = (): boolean => mode !== 'throw' || appListeners('unhandledRejection') > 0;
  const watcher = listenWhile('unhandledRejection', (reason: unknown) => report(reason), wanted);
  const stopPeeking = mode === 'throw' ? peekAtRejections(beforeRaise) : undefined;
  return () => {
    watcher.stop();
    stopPeeking?.();
  };
}

/** In this mode any listener would silence the warning and the exit code, so the event is observed as it is emitted. */
function watchEmit(report: (reason: unknown) => void): () => void {
  const target = process as unknown as { emit: (this: unknown, ...args: unknown[]) => boolean };
  const { emit } = target;
  let stopped = false;
  function emitAndReport(this: unknown, ...args: unknown[]): boolean {
    if (!stopped && args[0] === 'unhandledRejection') report(args[1]);
    return emit.apply(this, args);
  }
  target.emit = emitAndReport;
  return () => {
    stopped = true;
    if (target.emit === emitAndReport) target.emit = emit;
  };
}
