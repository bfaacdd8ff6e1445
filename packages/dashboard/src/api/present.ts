import type { Issue } from '../store/issue.ts';
import type { StoredEvent } from '../store/records.ts';
import type { ApiEvent, ApiIssue } from './shapes.ts';

/** A time as the API writes it. */
export const toIso = (time: number): string => new Date(time).toISOString();

/** An issue as the API shows it. */
export function presentIssue(issue: Issue): ApiIssue {
  return { ...issue, firstSeen: toIso(issue.firstSeen), lastSeen: toIso(issue.lastSeen) };
}

/** An event as the API shows it, without the store's bookkeeping. */
export function presentEvent(event: StoredEvent): ApiEvent {
  const shown: ApiEvent & Partial<Omit<StoredEvent, 'time'>> = { ...event, time: toIso(event.time) };
  delete shown.rank;
  delete shown.wantedMaps;
  delete shown.carrier;
  return shown;
}
