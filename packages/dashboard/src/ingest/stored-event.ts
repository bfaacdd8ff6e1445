import { hash } from 'node:crypto';
import type { ErrorEvent } from '../events/batch.ts';
import { fullness } from '../events/merge.ts';
import type { Mapped } from '../maps/map-event.ts';
import type { StoredEvent } from '../store/records.ts';
import { clampTime } from './clock.ts';
import { culpritOf, facetsOf } from './describe.ts';

// More than a report has frames, so that mapping decides only between records that are otherwise as full.
const RANKS_PER_FULLNESS = 10_000;

/** An event as it is stored. `mapped` is given for one that has browser frames. */
export function toStored(event: ErrorEvent, mapped: Mapped | undefined, now: number): StoredEvent {
  const { report, fingerprint } = mapped ?? event;
  // Not a spread with more fields, for each of which V8 makes a hidden class.
  return Object.assign({}, event, {
    identified: undefined,
    time: clampTime(event.time, now),
    report,
    fingerprint,
    wantedMaps: mapped?.wantedMaps ?? [],
    issueId: issueIdOf(event.resource.service, fingerprint),
    rank: fullness(event) * RANKS_PER_FULLNESS + (mapped?.gained ?? 0),
    culprit: culpritOf(report),
    facets: facetsOf(report),
  });
}

/** A stored event after a map has come for it. It outranks its old self, which it thereby replaces. */
export function toRemapped(event: StoredEvent, { report, fingerprint, wantedMaps, gained }: Mapped): StoredEvent {
  const issueId = issueIdOf(event.resource.service, fingerprint);
  const rank = event.rank + Math.max(1, gained);
  return { ...event, report, fingerprint, wantedMaps, issueId, rank, culprit: culpritOf(report) };
}

function issueIdOf(service: string, fingerprint: string): string {
  return hash('sha256', JSON.stringify([service, fingerprint])).slice(0, 16);
}
