import type { Span } from '../events/batch.ts';
import { LIMITS } from '../store/limits.ts';
import type { StoredEvent, StoredTrace } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { findFirstFailure } from './first-failure.ts';

/** A page of a trace. Its first failure is that of the whole trace. */
export interface ReadTrace extends StoredTrace {
  firstFailure?: StoredEvent;
}

const MOST_DEPTH = 64;

/** What ends a request comes last, so of too many errors half are the first and half the latest. */
async function withLatest(store: Store, traceId: string, first: StoredEvent[]): Promise<StoredEvent[]> {
  const known = new Set(first.map(({ id }) => id));
  const byTime = (a: StoredEvent, b: StoredEvent): number => a.time - b.time;
  const others = (await store.listTraceEvents([traceId])).filter(({ id }) => !known.has(id));
  const latest = others.sort(byTime).slice(-LIMITS.traceEvents / 2);
  return [...first.slice(0, LIMITS.traceEvents - latest.length), ...latest];
}

/** Some spans, and with them all that lie around the errors. */
async function withSpansAround(store: Store, traceId: string, events: StoredEvent[], spans: Span[]): Promise<Span[]> {
  const known = new Map(spans.map((span) => [span.spanId, span]));
  let level = events.flatMap(({ spanId }) => spanId ?? []);
  for (let depth = 0; level.length > 0 && depth < MOST_DEPTH; depth++) {
    const missing = level.filter((spanId) => !known.has(spanId)).map((spanId) => ({ traceId, spanId }));
    for (const span of missing.length > 0 ? await store.findSpans(missing) : []) known.set(span.spanId, span);
    level = [...new Set(level.flatMap((spanId) => known.get(spanId)?.parentSpanId ?? []))];
  }
  return [...known.values()];
}

/** Reads a trace, without so many of its first spans. */
export async function readTrace(store: Store, traceId: string, skippedSpans = 0): Promise<ReadTrace> {
  const { spans, truncated, events: first } = await store.getTrace(traceId, skippedSpans);
  const events = truncated.events ? await withLatest(store, traceId, first) : first;
  const isPart = truncated.spans || skippedSpans > 0;
  const around = isPart ? await withSpansAround(store, traceId, events, spans) : spans;
  return { spans, events, truncated, firstFailure: findFirstFailure(events, around) };
}
