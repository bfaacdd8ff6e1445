import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Pace, Store } from '../store/store.ts';

type Records = Parameters<Store['append']>[0];

interface Waiting {
  records: Records;
  resolve(): void;
  reject(error: unknown): void;
}

const MAX_JOINED = 2000;

/** An append of this many records is worth its cost at any pace. */
const ENOUGH = 200;

/** How many smaller ones may follow each other at once, after a quiet time. */
const BURST = 20;

/** After an append that took this long, a millisecond is worth waiting for more to join the next. */
const BUSY_MS = 10;

const sizeOf = ({ records }: Waiting): number => records.events.length + records.spans.length;

/**
 * Joins the appends of concurrent requests into one, since a commit costs more than its rows. A steady trickle of small
 * ones is held to one in `appendMs`.
 */
export function createAppender(
  store: Pick<Store, 'append'>,
  { appendMs: pauseMs, appends }: Pick<Pace, 'appendMs' | 'appends'>,
): Store['append'] {
  const queue: Waiting[] = [];
  let draining = 0;
  /** When the small appends so far would have ended, had each waited its pause. */
  let pacedUntil = 0;

  let lastTookMs = 0;

  /** The senders who were just answered are back in a moment. */
  async function gather(): Promise<void> {
    const endsAt = performance.now() + lastTookMs;
    let joined = 0;
    while (lastTookMs > BUSY_MS && queue.length > joined && performance.now() < endsAt) {
      joined = queue.length;
      await setTimeout(1);
      await setImmediate();
    }
  }

  async function keepPace(): Promise<void> {
    const isSmall = (): boolean => queue.reduce((sum, waiting) => sum + sizeOf(waiting), 0) < ENOUGH;
    while (isSmall() && pacedUntil - performance.now() > BURST * pauseMs) await setTimeout(pauseMs / 10);
    if (isSmall()) pacedUntil = Math.max(pacedUntil, performance.now()) + pauseMs;
  }

  function takeGroup(): Waiting[] {
    let size = 0;
    const last = queue.findIndex((waiting) => {
      size += sizeOf(waiting);
      return size >= MAX_JOINED;
    });
    return queue.splice(0, last < 0 ? queue.length : last + 1);
  }

  async function drain(): Promise<void> {
    draining++;
    while (queue.length > 0) {
      // The requests that are already in the sockets get their turn to join.
      await setImmediate();
      if (appends === 1) await gather();
      await keepPace();
      const group = takeGroup();
      if (group.length === 0) break;
      const began = performance.now();
      try {
        await store.append({
          events: group.flatMap(({ records }) => records.events),
          spans: group.flatMap(({ records }) => records.spans),
          keys: group.flatMap(({ records }) => records.keys ?? []),
        });
        for (const waiting of group) waiting.resolve();
      } catch (error) {
        for (const waiting of group) waiting.reject(error);
      }
      lastTookMs = performance.now() - began;
    }
    draining--;
  }

  return (records) =>
    new Promise((resolve, reject) => {
      queue.push({ records, resolve, reject });
      if (draining < appends) void drain();
    });
}
