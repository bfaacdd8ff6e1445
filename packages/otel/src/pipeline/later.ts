/** Calls `fn` after a delay, without keeping a process alive for it. */
export function later(fn: () => void, delayMs: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(fn, delayMs);
  (timer as { unref?(): void }).unref?.();
  return timer;
}
