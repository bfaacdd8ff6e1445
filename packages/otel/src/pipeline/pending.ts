import type { Occurrence } from '../occurrence/occurrence.ts';
import { type Timer, later, now } from '../runtime/timers.ts';

/** Keeps reports back while their errors may still gain layers. */
export interface PendingReports {
  add(occurrence: Occurrence): void;
  /** Lets go of what can gain no more layers. */
  settle(): void;
  /** Lets everything go. */
  flush(): void;
  size(): number;
}

const TICK_MS = 25;
const LONGEST_MS = 1000;
const MOST_PENDING = 2048;

/** An occurrence goes to `send` once no span or request around it is open, and after a second at the latest. */
export function createPendingReports(send: (occurrence: Occurrence) => void): PendingReports {
  const pending = new Map<Occurrence, number>();
  let timer: Timer | undefined;
  let lastLook = 0;

  const release = (isDue: (occurrence: Occurrence, since: number) => boolean): void => {
    lastLook = now();
    for (const [occurrence, since] of pending) {
      if (!isDue(occurrence, since)) continue;
      pending.delete(occurrence);
      send(occurrence);
    }
  };
  const isSettled = (occurrence: Occurrence, since: number): boolean =>
    now() - since > LONGEST_MS || !occurrence.around?.some((scope) => scope.open);
  const tick = (): void => {
    release(isSettled);
    timer = pending.size > 0 ? later(tick, TICK_MS) : undefined;
  };

  return {
    add(occurrence) {
      if (pending.has(occurrence)) return;
      // No timer runs in a tight loop.
      if (pending.size % 128 === 127 || now() - lastLook > TICK_MS) release(isSettled);
      if (pending.size >= MOST_PENDING) release(() => pending.size > MOST_PENDING / 2);
      pending.set(occurrence, now());
      timer ??= later(tick, TICK_MS);
    },
    settle: () => release(isSettled),
    flush: () => release(() => true),
    size: () => pending.size,
  };
}
