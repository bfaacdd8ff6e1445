import type { ApiEvent, Span, Trace } from '../api/shapes.ts';
import { groupBy } from '../store/lists.ts';
import { inferCallers } from '../triage/callers.ts';

/** What is drawn of a trace. */
export type Drawn = Pick<Trace, 'spans' | 'events' | 'firstFailure'>;

/** A span's place in the waterfall. */
export interface Row {
  span: Span;
  depth: number;
  /** Whether the span was never sent, and is known only from its error and its children. */
  inferred: boolean;
  events: ApiEvent[];
}

/** A trace, ready to draw. */
export interface Layout {
  rows: Row[];
  /** Errors whose span is not among the rows. */
  strays: ApiEvent[];
  /** Only where several bugs meet in the trace. */
  firstFailure?: ApiEvent;
  services: string[];
  start: number;
  length: number;
}

/** Orders spans depth first. Each appears once, even if its parent is missing or is its own descendant. */
export function layOut({ spans, events, firstFailure }: Drawn): Layout {
  const inferred = inferCallers(spans, events);
  const sorted = [...inferred.values(), ...spans].sort((a, b) => a.start - b.start);
  const byId = new Map(sorted.map((span) => [span.spanId, span]));
  const children = groupBy(sorted, (span) => span.parentSpanId);
  const errors = groupBy(events, (event) => event.spanId);
  const rows = new Map<string, Row>();
  const roots = sorted.filter((span) => !byId.has(span.parentSpanId ?? ''));
  const todo = [...roots, ...sorted].map((span) => ({ span, depth: 0 })).reverse();
  for (let next = todo.pop(); next; next = todo.pop()) {
    const { span, depth } = next;
    if (rows.has(span.spanId)) continue;
    rows.set(span.spanId, { span, depth, inferred: inferred.has(span.spanId), events: errors.get(span.spanId) ?? [] });
    for (const child of children.get(span.spanId)?.toReversed() ?? []) todo.push({ span: child, depth: depth + 1 });
  }
  const start = sorted[0]?.start ?? 0;
  return {
    rows: [...rows.values()],
    strays: events.filter((event) => !byId.has(event.spanId ?? '')),
    firstFailure:
      new Set(events.map(({ issueId }) => issueId)).size > 1 ? events.find(({ id }) => id === firstFailure) : undefined,
    services: [...new Set([...sorted, ...events].map(({ resource }) => resource.service))],
    start,
    length: sorted.reduce((most, { end }) => Math.max(most, end - start), 0),
  };
}
