/** A call that is waiting for its time. */
export interface Timer {
  cancel(): void;
}

/** Where the SDK's own waits and deadlines get their time. */
export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number;
  start(fn: () => void, delayMs: number, keepsAlive: boolean): Timer;
}

/** A longer delay overflows a timer, which then fires at once. */
export const LONGEST_TIMER_MS = 2_147_483_647;

let clock: Clock = {
  now: () => Date.now(),
  start(fn, delayMs, keepsAlive) {
    const timer = setTimeout(fn, delayMs);
    if (!keepsAlive) (timer as { unref?(): void }).unref?.();
    return { cancel: () => clearTimeout(timer) };
  },
};

/** Takes the time from a host that knows better than the globals, which a test may have faked. */
export function useClock(hostClock: Clock): void {
  clock = hostClock;
  // One that the globals have started may never fire.
  turnTimer = undefined;
}

/** The time, in milliseconds since the epoch. */
export function now(): number {
  return clock.now();
}

/** Calls `fn` after a delay, without keeping a process alive for it. */
export function later(fn: () => void, delayMs: number): Timer {
  return clock.start(fn, delayMs, false);
}

/** What `work` resolves to, or `false` once the time is up. */
export function within(timeoutMs: number, work: Promise<boolean>): Promise<boolean> {
  let timer: Timer;
  const late = new Promise<boolean>((resolve) => {
    timer = clock.start(() => resolve(false), Math.min(timeoutMs, LONGEST_TIMER_MS), true);
  });
  return Promise.race([work, late]).finally(() => timer.cancel());
}

let turn = 0;
let turnTimer: Timer | undefined;

/** A number that stays the same until timers next run. Unlike a clock, it does not depend on how slow the machine is. */
export function currentTurn(): number {
  turnTimer ??= later(() => {
    turnTimer = undefined;
    turn++;
  }, 0);
  return turn;
}
