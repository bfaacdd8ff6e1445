import type { Span } from '../events/batch.ts';

// Ordinary drift is left alone, so that a request that is sent again gives the very same records.
const DRIFT_MS = 5000;

/**
 * An event's time, unless it lies in the future, where it would top every list and undo every resolving. A retry then
 * differs in this alone: its id and rank are the same, so the store keeps one.
 */
export function clampTime(time: number, now: number): number {
  return time > now + DRIFT_MS ? now : time;
}

/** Moves the spans that end in the future back to now. Those of one trace move together, to keep its shape. */
export function clampSpans(spans: readonly Span[], now: number): readonly Span[] {
  const leads = new Map<string, number>();
  for (const { traceId, start, end } of spans) {
    const lead = Math.max(start, end) - now;
    if (lead > (leads.get(traceId) ?? DRIFT_MS)) leads.set(traceId, lead);
  }
  if (leads.size === 0) return spans;
  return spans.map((span) => {
    const lead = span.end > now || span.start > now ? (leads.get(span.traceId) ?? 0) : 0;
    return { ...span, start: span.start - lead, end: span.end - lead };
  });
}
