// An event is found by the attributes of its spans, which are sent apart from it, before or after.
import type { Span } from '../events/batch.ts';
import { awaitedSpan, type SpanKey, type StoredEvent } from '../store/records.ts';
import { searched } from '../store/rules/terms.ts';
import type { Store } from '../store/store.ts';

/** How many spans are followed outward at a time, each of which can cost a query. */
const MOST_DEPTH = 16;
const MOST_ATTRIBUTES = 96;

const nameOf = ({ traceId, spanId }: SpanKey): string => `${traceId} ${spanId}`;

/** An event with what the span that it waits for adds. A request's or a message's span is the last of its service. */
function addSpan(event: StoredEvent, span: Span): StoredEvent {
  if (span.resource.service !== event.resource.service) return { ...event, nextSpanId: '' };
  const attributes = new Map(Object.entries(event.spanAttributes ?? {}));
  for (const [key, value] of Object.entries({ 'span.name': span.name, ...span.attributes })) {
    const isSmall = typeof value !== 'object' || JSON.stringify(value).length < 1024;
    if (attributes.has(key) || attributes.size >= MOST_ATTRIBUTES || !isSmall) continue;
    attributes.set(key, typeof value === 'string' ? searched(value) : value);
  }
  const isOutermost = span.kind === 'server' || span.kind === 'consumer' || span.parentSpanId === span.spanId;
  return {
    ...event,
    spanAttributes: Object.fromEntries(attributes),
    nextSpanId: isOutermost ? '' : (span.parentSpanId ?? ''),
  };
}

/** Gives events the attributes of their spans, among those at hand and those in the store. */
async function addSpans(store: Store, events: readonly StoredEvent[], atHand: readonly Span[]): Promise<StoredEvent[]> {
  const spans = new Map<string, Span | undefined>(atHand.map((span) => [nameOf(span), span]));
  const nextOf = (event: StoredEvent): Span | undefined => {
    const awaited = awaitedSpan(event);
    return awaited && spans.get(nameOf(awaited));
  };
  let joined = [...events];
  for (let depth = 0; depth < MOST_DEPTH; depth++) {
    const unknown = joined.flatMap((event) => awaitedSpan(event) ?? []).filter((key) => !spans.has(nameOf(key)));
    for (const key of unknown) spans.set(nameOf(key), undefined);
    if (unknown.length > 0) for (const span of await store.findSpans(unknown)) spans.set(nameOf(span), span);
    if (!joined.some(nextOf)) break;
    joined = joined.map((event) => (nextOf(event) ? addSpan(event, nextOf(event)!) : event));
  }
  return joined;
}

/**
 * An append that joins events with their spans. It looks again after writing, so of two processes that hold an event and
 * its span, at least one sees both. An event that then gains outranks its old self.
 */
export function joiningSpans(store: Store): Store['append'] {
  return async (records) => {
    const events = await addSpans(store, records.events, records.spans);
    await store.append({ ...records, events });

    const stored = records.spans.length > 0 ? await store.listEventsAwaiting(records.spans) : [];
    const waiting = [...stored, ...events.filter(awaitedSpan)];
    const joined = await addSpans(store, waiting, records.spans);
    const gained = joined
      .filter((event, index) => event !== waiting[index])
      .map((event) => ({ ...event, rank: event.rank + 1 }));
    if (gained.length > 0) await store.append({ events: gained, spans: [] });
  };
}
