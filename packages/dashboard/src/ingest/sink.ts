import type { ErrorEvent, Sink } from '../events/batch.ts';
import { needsMaps, type Mappable, type Mapped } from '../maps/map-event.ts';
import type { Store } from '../store/store.ts';
import { clampSpans } from './clock.ts';
import type { Grouper } from './grouper.ts';
import { createIssueLimit } from './issue-limit.ts';
import { toStored } from './stored-event.ts';

// A large request goes in slices, so that it is never in memory twice. Appending is safe to repeat if a later one fails.
const SLICE = 1000;

/** The steps that new events share with those that are mapped again. */
export interface IngestParts {
  store: Store;
  /** It works on a copy, since events share their frames. */
  map: (event: Mappable) => Promise<Mapped>;
  group: Grouper;
  append: Store['append'];
}

/** What a sink can be told. */
export interface SinkOptions {
  /** For each service and hour. */
  maxNewIssues: number;
  /** Hears of the records of errors once they are durable. */
  onStored?: (events: ErrorEvent[]) => unknown;
}

/** Maps, groups and stores what the receiver has read. */
export function createSink({ store, map, group, append }: IngestParts, { maxNewIssues, onStored }: SinkOptions): Sink {
  const limitIssues = createIssueLimit(store, maxNewIssues);
  const mapIfNeeded = ({ report, fingerprint, resource }: ErrorEvent): Promise<Mapped> | undefined =>
    needsMaps({ report }) ? map({ report, fingerprint, resource }) : undefined;

  return async (batch) => {
    const now = Date.now();
    const spans = clampSpans(batch.spans, now);
    for (let at = 0; at < Math.max(batch.events.length, spans.length); at += SLICE) {
      const received = batch.events.slice(at, at + SLICE);
      const ungrouped = await Promise.all(
        received.map(async (event) => toStored(event, await mapIfNeeded(event), now)),
      );
      const { events, keep } = await group(ungrouped, now);
      const unsent = spans.slice(at, at + SLICE);
      await keep(await limitIssues(events, now), (records) => append({ ...records, spans: unsent.splice(0) }));
      await onStored?.(events.map((event, index) => ({ ...event, identified: received[index]!.identified })));
    }
  };
}
