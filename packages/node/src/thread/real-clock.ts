import { Socket } from 'node:net';
import timers from 'node:timers';
import { runInNewContext } from 'node:vm';
import { MessageChannel } from 'node:worker_threads';
import type { Clock, Timer } from '@tracefault/otel/internal';

// Taken at the import, before most tests fake them. A test that was earlier still is found out at the first use.
const { setTimeout, clearTimeout } = timers;
const dateNow = Date.now;

let now: Clock['now'] | undefined;
let start: Clock['start'] | undefined;

/** Time as it really passes. A test runner's fake timers neither stop our waits nor find them in their queue. */
export const realClock: Clock = {
  now() {
    now ??= isNative(dateNow) ? dateNow : (runInNewContext('Date.now') as Clock['now']);
    return now();
  },
  start(fn, delayMs, keepsAlive) {
    start ??= areTimersReal() ? startTimeout : startIdleSocket;
    return start(fn, delayMs, keepsAlive);
  },
};

function isNative(fn: () => number): boolean {
  return String(fn) === 'function now() { [native code] }';
}

function areTimersReal(): boolean {
  const count = (): number => process.getActiveResourcesInfo().filter((type) => type === 'Timeout').length;
  const before = count();
  const probe = setTimeout(() => {}, 1);
  const isCounted = count() > before;
  clearTimeout(probe);
  return isCounted;
}

function startTimeout(fn: () => void, delayMs: number, keepsAlive: boolean): Timer {
  const timer = setTimeout(fn, delayMs);
  if (!keepsAlive) timer.unref();
  return { cancel: () => clearTimeout(timer) };
}

/** The timeout of a socket that never connects is a timer that no fake reaches. An open port keeps the process alive. */
function startIdleSocket(fn: () => void, delayMs: number, keepsAlive: boolean): Timer {
  const port = keepsAlive ? new MessageChannel().port1.on('message', () => {}) : undefined;
  const socket = new Socket();
  const cancel = (): void => {
    socket.removeAllListeners('timeout');
    port?.close();
  };
  socket.setTimeout(Math.max(1, delayMs)).on('timeout', cancel).on('timeout', fn);
  return { cancel };
}
