import { setImmediate } from 'node:timers/promises';
import type { Store } from '../store/store.ts';

type Records = Parameters<Store['append']>[0];

interface Waiting {
  records: Records;
  resolve(): void;
  reject(error: unknown): void;
}

const MAX_JOINED = 2000;

/** Joins the appends of concurrent requests into one, since a commit costs more than its rows. */
export function createAppender(store: Pick<Store, 'append'>): Store['append'] {
  const queue: Waiting[] = [];
  let isDraining = false;

  function takeGroup(): Waiting[] {
    let size = 0;
    const last = queue.findIndex(({ records }) => {
      size += records.events.length + records.spans.length;
      return size >= MAX_JOINED;
    });
    return queue.splice(0, last < 0 ? queue.length : last + 1);
  }

  async function drain(): Promise<void> {
    isDraining = true;
    while (queue.length > 0) {
      // The requests that are already in the sockets get their turn to join.
      await setImmediate();
      const group = takeGroup();
      try {
        await store.append({
          events: group.flatMap(({ records }) => records.events),
          spans: group.flatMap(({ records }) => records.spans),
        });
        for (const waiting of group) waiting.resolve();
      } catch (error) {
        for (const waiting of group) waiting.reject(error);
      }
    }
    isDraining = false;
  }

  return (records) =>
    new Promise((resolve, reject) => {
      queue.push({ records, resolve, reject });
      if (!isDraining) void drain();
    });
}
