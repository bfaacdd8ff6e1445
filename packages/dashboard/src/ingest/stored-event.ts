import type { Json, Report } from '@tracefault/core';
import { chainFrom, cut } from '@tracefault/core/internal';
import type { ErrorEvent } from '../events/batch.ts';
import { fullness } from '../events/merge.ts';
import { nearestFrame } from '../events/nearest-frame.ts';
import { endpointOf } from '../grouping/endpoint.ts';
import type { Mapped } from '../maps/map-event.ts';
import type { StoredEvent } from '../store/records.ts';
import { pairsOf, searched } from '../store/rules/pairs.ts';
import { clampTime } from './clock.ts';
import type { Ungrouped } from './grouper.ts';
import { idOf } from './key-ids.ts';

// Twice as many as a report can have frames, so that mapping decides only between records that are otherwise as full.
const RANKS_PER_FULLNESS = 10_000;

const MAX_FACETS = 64;
const CULPRIT_BYTES = 512;

/** An event as it is stored. `mapped` is given for one that has browser frames. */
export function toStored(event: ErrorEvent, mapped: Mapped | undefined, now: number): Ungrouped {
  const { report, fingerprint } = mapped ?? event;
  // Not a spread with more fields, for each of which V8 makes a hidden class.
  return Object.assign({}, event, {
    identified: undefined,
    time: clampTime(event.time, now),
    report,
    fingerprint,
    wantedMaps: mapped?.wantedMaps ?? [],
    groupedAs: mapped?.gained ? undefined : event.groupedAs,
    rank: fullness(event) * RANKS_PER_FULLNESS + (mapped?.gained ?? 0),
    culprit: culpritOf(report),
    facets: facetsOf(report),
  });
}

/** A stored event after a map has come for it. It outranks its old self, which it thereby replaces. */
export function toRemapped(event: StoredEvent, { report, fingerprint, wantedMaps, gained }: Mapped): Ungrouped {
  const rank = event.rank + Math.max(1, gained);
  return { ...event, report, fingerprint, wantedMaps, rank, culprit: culpritOf(report) };
}

/** An event that may not begin an issue, as one of its service's overflow issue. Its report stays as it is. */
export function toOverflow(event: StoredEvent, limit: number): StoredEvent {
  const fingerprint = 'tracefault.overflow';
  return {
    ...event,
    fingerprint,
    issueId: idOf(event.resource.service, fingerprint),
    splitFrom: undefined,
    type: 'TooManyIssues',
    message: `Over ${limit.toLocaleString('en')} new issues in an hour. The rest are counted here.`,
    culprit: undefined,
    // A source map would regroup it, past the limit.
    wantedMaps: [],
  };
}

/** The function and file in which an error arose. An HTTP client's own say less than the call that was refused. */
function culpritOf(report: Report): string | undefined {
  const frame = nearestFrame(report);
  const endpoint = frame?.inApp ? undefined : endpointOf(report.layers[chainFrom(report, 0).at(-1)!]!);
  if (endpoint) return cut(`calling ${endpoint}`, CULPRIT_BYTES);
  if (!frame) return undefined;
  const { function: name, file } = frame;
  return cut(name && file ? `${name} (${file})` : (name ?? file), CULPRIT_BYTES);
}

/** A report's context as text, without its lists. An outer layer wins over an inner one, and any layer over the context around. */
function facetsOf(report: Report): Record<string, string> {
  const facets = new Map<string, string>();
  const contexts = [report, ...report.layers.toReversed()].flatMap(({ context = {} }) => Object.entries(context));
  const isFlat = ([, value]: [string, Json]): boolean => typeof value !== 'object';
  // Flat keys first, so that one large object does not crowd them out.
  for (const [key, value] of [...contexts.filter(isFlat), ...contexts.filter((entry) => !isFlat(entry))]) {
    for (const pair of pairsOf({ [key]: value }, false)) {
      const name = searched(pair[0]);
      if (facets.size < MAX_FACETS || facets.has(name)) facets.set(name, searched(pair[1]));
    }
  }
  return Object.fromEntries(facets);
}
