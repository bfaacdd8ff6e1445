import type { Span } from '../../events/batch.ts';
import { LIMITS } from '../limits.ts';
import type { StoredEvent, StoredTrace } from '../records.ts';

/** The first items that fit in one answer, which is at least one, and whether there are more. */
function takeFitting<Item>(items: Iterable<Item>, most: number): [taken: Item[], isCut: boolean] {
  const taken: Item[] = [];
  let room: number = LIMITS.traceCharacters;
  for (const item of items) {
    if (taken.length === most || room < 0) return [taken, true];
    room -= JSON.stringify(item).length;
    taken.push(item);
  }
  return [taken, false];
}

/** As much of a trace as one answer holds. The rest of the lists is not read. */
export function fitTrace(allSpans: Iterable<Span>, allEvents: Iterable<StoredEvent>): StoredTrace {
  const [spans, hasMoreSpans] = takeFitting(allSpans, LIMITS.traceSpans);
  const [events, hasMoreEvents] = takeFitting(allEvents, LIMITS.traceEvents);
  return { spans, events, truncated: { spans: hasMoreSpans, events: hasMoreEvents } };
}
