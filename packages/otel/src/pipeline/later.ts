/** Calls `fn` after a delay, without keeping a process alive for it. */
export function later(fn: () => void, delayMs: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(fn, delayMs);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

let turn = 0;
let isTurning = false;

/** A number that stays the same until timers next run. Unlike a clock, it does not depend on how slow the machine is. */
export function currentTurn(): number {
  if (!isTurning) later(() => ((isTurning = false), turn++), 0);
  isTurning = true;
  return turn;
}
