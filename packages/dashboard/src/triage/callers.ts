// The pages use this file too, so it needs nothing of Node.
import type { Resource, Span } from '../events/batch.ts';

/** What is needed of an error. Its time is in milliseconds, or ISO 8601 text. */
export interface Located {
  spanId?: string;
  time: number | string;
  resource: Resource;
}

/**
 * Stand-ins, by id, for spans that never came but that both an error and a child name. A browser that only passes
 * `traceparent` on leaves such a gap, and its error belongs above the request that it made.
 */
export function inferCallers(spans: readonly Span[], events: readonly Located[]): Map<string, Span> {
  const sent = new Set(spans.map(({ spanId }) => spanId));
  const callers = new Map<string, Span>();
  for (const { spanId, time, resource } of events) {
    if (!spanId || sent.has(spanId)) continue;
    const children = spans.filter(({ parentSpanId }) => parentSpanId === spanId);
    if (!children[0]) continue;
    const { traceId, name } = children[0];
    const start = children.reduce((least, child) => Math.min(least, child.start), Infinity);
    const end = children.reduce((most, child) => Math.max(most, child.end), new Date(time).getTime());
    callers.set(spanId, {
      traceId,
      spanId,
      name,
      kind: 'client',
      start,
      end,
      status: 'unset',
      attributes: {},
      resource,
    });
  }
  return callers;
}
