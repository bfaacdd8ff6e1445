import { constants } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { safely } from '@tracefault/core/internal';
import { type Timer, later, now } from '@tracefault/otel/internal';
import type { ThreadClient } from '../export/thread-client.ts';
import { SLOT, clockMark } from '../protocol/messages.ts';
import type { ExitFlusher } from './exit-flusher.ts';
import { type ConditionalListener, appListeners, listenWhile } from './listeners.ts';
import { SignalHandles } from './signal-handles.ts';

type Signal = 'SIGTERM' | 'SIGINT' | 'SIGHUP';

// Windows delivers SIGHUP when the console closes, but `process.kill` cannot raise it again there.
const SIGNALS: Signal[] = process.platform === 'win32' ? ['SIGTERM', 'SIGINT'] : ['SIGTERM', 'SIGINT', 'SIGHUP'];

/** How often it is asked whether an error is still on its way. */
const CHECK_MS = 35;
const LATE_MS = 5;

/** The watch over signals. */
export interface SignalWatch {
  /** Says that an error has been recorded, and whether that was in a request. */
  arm(isServing: boolean): void;
  stop(): void;
}

/**
 * Sends what is pending before a signal ends the process, and then lets that signal end it.
 * Where the app handles a signal, we stay out: it ends by `exit` or by raising the signal again, and we see both.
 *
 * A listener keeps a signal from ending code that never yields. So there is one only while `isDelivering`, and outside
 * a request only once the event loop has turned. If the loop then blocks, the SDK's thread has it step aside. At those
 * times, the spool has the error.
 */
export function watchSignals(exitFlusher: ExitFlusher, client: ThreadClient, isDelivering: () => boolean): SignalWatch {
  if (!isMainThread) return { arm() {}, stop() {} };
  let isListening = false;
  let timer: Timer | undefined;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with `process` below
  const kill = process.kill;
  let stopped = false;
  const handles = new SignalHandles();
  /** Whether the listeners have stepped aside since the event loop last turned. */
  let isReleased = false;

  const die = (signal: Signal): true => {
    exitFlusher.flushSync(true);
    listeners[signal].suspend();
    // Node's own handler, which went with the first listener, would have restored the terminal.
    const { isatty } = process.getBuiltinModule('node:tty');
    if (signal !== 'SIGHUP' && isatty(0)) safely(() => process.stdin.isRaw && process.stdin.setRawMode(false));
    // Process 1 of a container lives on, as it would have.
    return kill.call(process, process.pid, signal);
  };
  const listeners = Object.fromEntries(
    SIGNALS.map((signal) => {
      const onSignal = (): unknown => appListeners(signal) === 0 && die(signal);
      return [signal, listenWhile(signal, onSignal, () => isListening && appListeners(signal) === 0)];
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

  const listen = (wanted: boolean): void => {
    const adjust = (signal: Signal): void => listeners[signal].adjust();
    const isNew = wanted && !isListening;
    isListening = wanted;
    Atomics.store(client.thread.slots, SLOT.listening, wanted ? clockMark() : 0);
    isReleased = false;
    if (!isNew) return SIGNALS.forEach(adjust);
    handles.learn(SIGNALS, adjust);
    client.wake();
  };
  client.calls.releaseSignals = () => {
    for (const signal of SIGNALS) if (appListeners(signal) === 0) handles.suspend(signal);
    // A tick comes before the loop looks for signals, so none that is waiting is lost. But ticks can block the loop too.
    if (!isReleased) process.nextTick(() => handles.resume());
    isReleased = true;
  };
  const checkIn = (delayMs: number): void => {
    const due = now() + delayMs;
    timer = later(() => {
      handles.resume();
      // After a pause of the event loop a signal may be waiting, and would go with its listener.
      const isLate = now() - due > LATE_MS;
      listen(isDelivering() || (isListening && isLate));
      timer = undefined;
      if (isListening) checkIn(CHECK_MS);
    }, delayMs);
  };

  return {
    arm(isServing) {
      if (stopped) return;
      if (isServing && !isListening) listen(true);
      if (!timer) checkIn(0);
    },
    stop() {
      stopped = true;
      timer?.cancel();
      handles.stop();
      if (process.kill === killAfterSending) process.kill = kill;
      for (const each of Object.values(listeners)) each.stop();
    },
  };
}
