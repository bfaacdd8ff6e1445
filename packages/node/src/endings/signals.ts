import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { isMainThread } from 'node:worker_threads';
import { safely } from '@tracefault/core/internal';
import type { ExitFlusher } from './exit-flusher.ts';
import { type ConditionalListener, appListeners, listenWhile } from './listeners.ts';

type Signal = 'SIGTERM' | 'SIGINT' | 'SIGHUP';

// Windows delivers SIGHUP when the console closes, but `process.kill` cannot raise it again there.
const SIGNALS: Signal[] = process.platform === 'win32' ? ['SIGTERM', 'SIGINT'] : ['SIGTERM', 'SIGINT', 'SIGHUP'];

/**
 * Sends what is pending before a signal ends the process, and then lets that signal end it.
 * Where the app handles a signal, we stay out: it ends by `exit` or by raising the signal again, and we see both.
 * Returns the function that undoes this.
 */
export function watchSignals(exitFlusher: ExitFlusher): () => void {
  if (!isMainThread) return () => {};
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with `process` below
  const kill = process.kill;
  let stopped = false;

  const die = (signal: Signal): true => {
    exitFlusher.flushSync(true);
    listeners[signal].suspend();
    // Node's own handler, which went with the first listener, would have restored the terminal.
    if (signal !== 'SIGHUP' && isatty(0)) safely(() => process.stdin.isRaw && process.stdin.setRawMode(false));
    // Process 1 of a container lives on, as it would have.
    return kill.call(process, process.pid, signal);
  };
  const listeners = Object.fromEntries(
    SIGNALS.map((signal) => {
      const onSignal = (): unknown => appListeners(signal) === 0 && die(signal);
      return [signal, listenWhile(signal, onSignal, () => appListeners(signal) === 0)];
    }),
  ) as Record<Signal, ConditionalListener>;

  // A signal that a process raises on itself ends it at once. Through our listener it would arrive a turn later,
  // or never, if the event loop has nothing left to do.
  const killAfterSending = (pid: number, given: string | number = 'SIGTERM'): true => {
    const signal = SIGNALS.find((name) => name === given || constants.signals[name] === given);
    const isFatal = !stopped && signal && Number(pid) === process.pid && appListeners(signal) === 0;
    return isFatal ? die(signal) : kill.call(process, pid, given);
  };
  process.kill = killAfterSending;

  return () => {
    stopped = true;
    if (process.kill === killAfterSending) process.kill = kill;
    for (const each of Object.values(listeners)) each.stop();
  };
}
