// Spans and log records have methods and getters, which do not cross to another thread. These are their plain forms.
import type { Attributes, Link, SpanContext } from '@opentelemetry/api';
import type { ReadableLogRecord } from '@opentelemetry/sdk-logs';
import type { ReadableSpan, TimedEvent } from '@opentelemetry/sdk-trace';

type Ids = Omit<SpanContext, 'traceState'> & { traceState?: string };

/** The key under which an error's event has its snapshot, of which the SDK's thread makes the attributes. */
export const SNAPSHOT = Symbol('snapshot');

/** An event as it crosses. */
export type PlainEvent = TimedEvent & { snapshot?: string };

/** What is read of a span or a log record on its way. The other fields only pass through to the encoder. */
export interface PlainItem {
  /** A span's own ids. */
  ids?: Ids;
  events?: PlainEvent[];
  links?: (Omit<Link, 'context'> & { context: Ids })[];
  /** Whether it is a span of a trace with an error. Those go out first, and are the last to be dropped. */
  hasError?: boolean;
}

/** The encoder groups items by the identity of their resource. */
const resources = new WeakMap<object, object>();

function plainResource(resource: { attributes: Attributes; schemaUrl?: string }): object {
  if (!resources.has(resource))
    resources.set(resource, { attributes: resource.attributes, schemaUrl: resource.schemaUrl });
  return resources.get(resource)!;
}

function plainIds({ traceId, spanId, traceFlags, isRemote, traceState }: SpanContext): Ids {
  return { traceId, spanId, traceFlags, isRemote, traceState: traceState?.serialize() };
}

function plainEvent(event: TimedEvent & { [SNAPSHOT]?: string }): PlainEvent {
  return event[SNAPSHOT] ? { ...event, snapshot: event[SNAPSHOT] } : event;
}

/** A span that has ended. */
export function plainSpan(span: ReadableSpan, hasError: boolean): PlainItem {
  const plain = {
    hasError,
    ids: plainIds(span.spanContext()),
    parentSpanContext: span.parentSpanContext && plainIds(span.parentSpanContext),
    resource: plainResource(span.resource),
    instrumentationScope: span.instrumentationScope,
    name: span.name,
    kind: span.kind,
    startTime: span.startTime,
    endTime: span.endTime,
    status: span.status,
    attributes: span.attributes,
    events: span.events.map(plainEvent),
    links: span.links.map((link) => ({ ...link, context: plainIds(link.context) })),
    droppedAttributesCount: span.droppedAttributesCount,
    droppedEventsCount: span.droppedEventsCount,
    droppedLinksCount: span.droppedLinksCount,
  };
  return plain;
}

/** A log record of the app's. */
export function plainLog(log: ReadableLogRecord): PlainItem {
  const plain = {
    hasError: false,
    spanContext: log.spanContext && plainIds(log.spanContext),
    resource: plainResource(log.resource),
    instrumentationScope: log.instrumentationScope,
    hrTime: log.hrTime,
    hrTimeObserved: log.hrTimeObserved,
    severityNumber: log.severityNumber,
    severityText: log.severityText,
    eventName: log.eventName,
    body: log.body,
    attributes: log.attributes,
    droppedAttributesCount: log.droppedAttributesCount,
  };
  return plain;
}

function withMethods({ traceState, ...ids }: Ids): object {
  return { ...ids, traceState: traceState ? { serialize: () => traceState } : undefined };
}

/** An item in the shape that OpenTelemetry's SDK gives it, which the encoder expects. */
export function asReadable(item: PlainItem): object {
  const { ids, links = [] } = item;
  if (!ids) return item;
  const context = withMethods(ids);
  return {
    ...item,
    spanContext: () => context,
    links: links.map((link) => ({ ...link, context: withMethods(link.context) })),
  };
}
