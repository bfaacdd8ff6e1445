import type { ErrorEvent, Sink } from '../events/batch.ts';
import { mapEvent, needsMaps } from '../maps/map-event.ts';
import type { UploadedMaps } from '../maps/uploaded-maps.ts';
import type { Store } from '../store/store.ts';
import { createAppender } from './appender.ts';
import { clampSpans } from './clock.ts';
import type { Grouper, Ungrouped } from './grouper.ts';
import { createIssueLimit } from './issue-limit.ts';
import { joiningSpans } from './span-attributes.ts';
import { toStored } from './stored-event.ts';

// A large request goes in slices, so that it is never in memory twice. Appending is safe to repeat if a later one fails.
const SLICE = 1000;

/** What a sink can be told. */
export interface SinkOptions {
  /** For each service and hour. */
  maxNewIssues: number;
  /** Hears of each record of an error once it is durable. */
  onStored?: (event: ErrorEvent) => void;
}

/** Maps, groups and stores what the receiver has read. */
export function createSink(
  store: Store,
  maps: UploadedMaps,
  group: Grouper,
  { maxNewIssues, onStored }: SinkOptions,
): Sink {
  const append = createAppender({ append: joiningSpans(store) }, store.pace.appendMs);
  const limitIssues = createIssueLimit(store, maxNewIssues);

  return async (batch) => {
    const now = Date.now();
    const spans = clampSpans(batch.spans, now);
    for (let at = 0; at < Math.max(batch.events.length, spans.length); at += SLICE) {
      const received = batch.events.slice(at, at + SLICE);
      const ungrouped: Ungrouped[] = [];
      for (const event of received) {
        // Mapping trims frames in place, and events share theirs.
        const mapped = needsMaps(event)
          ? await mapEvent({ ...event, report: structuredClone(event.report) }, maps)
          : undefined;
        ungrouped.push(toStored(event, mapped, now));
      }
      const { events, keep } = await group(ungrouped, now);
      const unsent = spans.slice(at, at + SLICE);
      await keep(await limitIssues(events, now), (records) => append({ ...records, spans: unsent.splice(0) }));
      if (onStored)
        received.forEach((event, index) => onStored({ ...event, ...events[index], identified: event.identified }));
    }
  };
}
