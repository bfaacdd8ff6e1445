/** What `setTimeout` returns, which differs between runtimes. */
export type Timer = ReturnType<typeof setTimeout>;

/** A longer delay overflows a timer, which then fires at once. */
export const LONGEST_TIMER_MS = 2_147_483_647;

/** Calls `fn` after a delay, without keeping a process alive for it. */
export function later(fn: () => void, delayMs: number): Timer {
  const timer = setTimeout(fn, delayMs);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

/** What `work` resolves to, or `false` once the time is up. */
export function within(timeoutMs: number, work: Promise<boolean>): Promise<boolean> {
  let timer: Timer | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, Math.min(timeoutMs, LONGEST_TIMER_MS), false);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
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
