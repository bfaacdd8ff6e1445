import type { MergedIssue } from '../merges/combine.ts';
import type { StoredEvent } from '../store/records.ts';
import type { ApiEvent, ApiIssue } from './shapes.ts';

/** A time as the API writes it. */
export const toIso = (time: number): string => new Date(time).toISOString();

/** An issue as the API shows it. */
export function presentIssue({ merged, ...issue }: MergedIssue): ApiIssue {
  const times = { firstSeen: toIso(issue.firstSeen), lastSeen: toIso(issue.lastSeen) };
  return { ...issue, ...times, ...(merged && { merged: merged.map(presentIssue) }) };
}

/** An event as the API shows it, without the store's bookkeeping. */
export function presentEvent(event: StoredEvent): ApiEvent {
  const shown: ApiEvent & Partial<Omit<StoredEvent, 'time'>> = { ...event, time: toIso(event.time) };
  delete shown.rank;
  delete shown.wantedMaps;
  delete shown.carrier;
  delete shown.scene;
  delete shown.grouping;
  return shown;
}
