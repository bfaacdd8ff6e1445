// Which of a trace's errors has failed its request.
import type { Severity, Span } from '../events/batch.ts';
import { groupBy } from '../store/lists.ts';
import { inferCallers, type Located } from './callers.ts';

interface Failure extends Located {
  severity: Severity;
}

/** Clocks count whole milliseconds, and a timeout's two sides are not recorded in one instant. */
const TOLERANCE_MS = 2;

function statusOf({ attributes }: Span): number | undefined {
  return Number(attributes['http.response.status_code'] ?? attributes['http.status_code']) || undefined;
}

/** Whether a span says that its request, or its call, was answered as a success. */
function saysSuccess(span: Span): boolean {
  const { status, attributes } = span;
  const code = attributes['rpc.grpc.status_code'] ?? attributes['rpc.response.status_code'];
  return status !== 'error' && (status === 'ok' || code === 0 || code === 'OK' || (statusOf(span) ?? 500) < 400);
}

/** A trace's spans. */
interface Tree {
  byId: Map<string, Span>;
  children: Map<string | undefined, Span[]>;
  /** The ids of those that have an error of their own. */
  failed: Set<string | undefined>;
}

/** A span that has ended without a sign of failure has succeeded too. */
const hasSucceeded = (span: Span, { failed }: Tree): boolean =>
  saysSuccess(span) || (span.status !== 'error' && statusOf(span) === undefined && !failed.has(span.spanId));

const targetOf = ({ attributes }: Span): unknown =>
  attributes['url.full'] ?? attributes['http.url'] ?? attributes['rpc.method'];

/** Whether a call was made again, and then succeeded. */
function wasRetriedWell(call: Span, tree: Tree): boolean {
  const isRetry = (next: Span): boolean =>
    next.name === call.name &&
    next.start + TOLERANCE_MS >= call.end &&
    targetOf(next) === targetOf(call) &&
    (targetOf(call) !== undefined || Number(next.attributes['http.request.resend_count']) > 0);
  const siblings = tree.children.get(call.parentSpanId) ?? [];
  return siblings.some((next) => next !== call && isRetry(next) && hasSucceeded(next, tree));
}

/** What has to be added to a span's times to put them on its parent's clock. */
function skewOf(span: Span, parent: Span): number {
  const isCall =
    span.kind === 'server' || (span.kind !== 'consumer' && span.resource.service !== parent.resource.service);
  if (!isCall) return 0;
  // A caller that has had an answer has seen the callee end. Otherwise it may have given up, and only the start is bound.
  const hasAnswered = parent.kind === 'client' && statusOf(parent) !== undefined;
  const isPlausible = span.start >= parent.start && (hasAnswered ? span.end : span.start) <= parent.end;
  return isPlausible ? 0 : parent.start - span.start;
}

/** An error in its trace. */
interface Placed<Event> {
  event: Event;
  /** On the clock of the outermost span. */
  time: number;
  /** Its span, and those around it. */
  path: Span[];
  /** An error comes before one that its request has got over, and that before a warning. */
  tier: number;
}

function place<Event extends Failure>(event: Event, tree: Tree): Placed<Event> {
  const spans = tree.byId;
  const around = new Set<Span>();
  for (let span = spans.get(event.spanId ?? ''); span && !around.has(span); span = spans.get(span.parentSpanId ?? '')) {
    around.add(span);
  }
  const path = [...around];
  const recorded = new Date(event.time).getTime();
  // An error can be recorded after its span has ended, and has then happened by that end.
  const own = Math.min(recorded, path[0]?.end ?? Infinity);
  const time = path.slice(1).reduce((moved, parent, index) => moved + skewOf(path[index]!, parent), own);
  const isOvercome = path.some((span) =>
    span.kind === 'server' ? hasSucceeded(span, tree) : span.kind === 'client' && wasRetriedWell(span, tree),
  );
  const isWarning = event.severity === 'warn' || event.severity === 'info';
  return { event, time, path, tier: isWarning ? 2 : Number(isOvercome) };
}

/** The earliest of the gravest errors. One that a callee had by then counts in place of its caller's. */
export function findFirstFailure<Event extends Failure>(
  events: readonly Event[],
  spans: readonly Span[],
): Event | undefined {
  const all = [...inferCallers(spans, events).values(), ...spans];
  const tree: Tree = {
    byId: new Map(all.map((span) => [span.spanId, span])),
    children: groupBy(all, (span) => span.parentSpanId),
    failed: new Set(events.map(({ spanId }) => spanId)),
  };
  const placed = events.map((event) => place(event, tree)).sort((a, b) => a.tier - b.tier || a.time - b.time);
  const gravest = placed.filter(({ tier }) => tier === placed[0]!.tier);
  const hasCause = ({ path: [span], time }: Placed<Event>): boolean =>
    gravest.some((other) => span && other.path.indexOf(span) > 0 && other.time <= time + TOLERANCE_MS);
  return (gravest.find((each) => !hasCause(each)) ?? gravest[0])?.event;
}
