import { now } from '../runtime/timers.ts';

const LONGEST_MS = 3_600_000;

/** How long a `Retry-After` header asks to wait, in milliseconds. It holds either seconds or a date. */
export function retryAfterMs(header: string | null | undefined): number {
  const delay = Number(header) * 1000 || Date.parse(header ?? '') - now();
  return delay > 0 ? Math.min(delay, LONGEST_MS) : 0;
}

/** The pause after so many failures in a row: doubling up to 15 s, with jitter so that senders don't return as one. */
export function backoffMs(failures: number): number {
  return Math.min(100 * 2 ** failures, 15_000) * (0.5 + Math.random() / 2);
}
