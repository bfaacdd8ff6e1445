import { forgetOldest } from '@tracefault/core/internal';
import { HOUR } from '../store/limits.ts';
import type { StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { toOverflow } from './stored-event.ts';

/** How many ids of issues are remembered, to spare the store a question. */
const MOST_KNOWN = 50_000;

/** How soon the issues that other processes have begun are counted. */
const RECOUNT_MS = 5000;

/** Lets each service begin `limit` issues in an hour of the clock. Issues that are there take events as ever. */
export function createIssueLimit(
  store: Pick<Store, 'findIssues' | 'countNewIssues'>,
  limit: number,
): (events: readonly StoredEvent[], now: number) => Promise<StoredEvent[]> {
  const known = new Set<string>();
  const begun = new Map<string, number>();
  let hour = 0;
  let countedAt = 0;

  async function lookUp(ids: string[], now: number): Promise<Set<string>> {
    const found = new Set(await store.findIssues(ids));
    if (found.size < ids.length && now - countedAt >= RECOUNT_MS) {
      for (const [service, count] of await store.countNewIssues(hour * HOUR)) {
        begun.set(service, Math.max(count, begun.get(service) ?? 0));
      }
      countedAt = now;
    }
    return found;
  }

  function mayBegin(service: string): boolean {
    const count = begun.get(service) ?? 0;
    if (count < limit) begun.set(service, count + 1);
    return count < limit;
  }

  return async (events, now) => {
    if (Math.floor(now / HOUR) > hour) {
      hour = Math.floor(now / HOUR);
      known.clear();
      begun.clear();
    }
    const ids = [...new Set(events.map(({ issueId }) => issueId))];
    const unknown = ids.filter((id) => !known.has(id));
    const admitted = new Set(ids.filter((id) => known.has(id)));
    if (unknown.length > 0) for (const id of await lookUp(unknown, now)) admitted.add(id);

    return events.map((event) => {
      const { issueId, resource } = event;
      if (!admitted.has(issueId) && !known.has(issueId) && !mayBegin(resource.service)) return toOverflow(event, limit);
      forgetOldest(known.add(issueId), MOST_KNOWN);
      return event;
    });
  };
}
