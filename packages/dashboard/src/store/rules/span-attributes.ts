// An event is found by the attributes of its spans, which are sent apart from it, before or after.
import type { Span } from '../../events/batch.ts';
import type { StoredEvent } from '../records.ts';
import { searched } from './pairs.ts';

/** How many spans are followed outward at a time, each of which can cost a query. */
export const MOST_SPAN_DEPTH = 16;
const MOST_ATTRIBUTES = 96;

/** What an event has of its spans. */
export type FromSpans = Pick<StoredEvent, 'spanAttributes' | 'nextSpanId'>;

/** Adds the span that an event of `service` waits for. A request's or a message's span is the last of its service. */
export function addSpan({ spanAttributes }: FromSpans, service: string, span: Span): FromSpans {
  if (span.resource.service !== service) return { spanAttributes, nextSpanId: '' };
  const attributes = new Map(Object.entries(spanAttributes ?? {}));
  for (const [key, value] of Object.entries({ 'span.name': span.name, ...span.attributes })) {
    const isSmall = typeof value !== 'object' || JSON.stringify(value).length < 1024;
    if (attributes.has(key) || attributes.size >= MOST_ATTRIBUTES || !isSmall) continue;
    attributes.set(key, typeof value === 'string' ? searched(value) : value);
  }
  const isOutermost = span.kind === 'server' || span.kind === 'consumer' || span.parentSpanId === span.spanId;
  return { spanAttributes: Object.fromEntries(attributes), nextSpanId: isOutermost ? '' : (span.parentSpanId ?? '') };
}
