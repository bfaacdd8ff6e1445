import type { Span } from '@opentelemetry/api';
import type { Kind, Report } from '@tracefault/core';
import { snapshot } from '@tracefault/core/internal';
import { SEVERITY_NUMBERS, type Severity } from '../export/record.ts';
import { randomHex } from '../runtime/ids.ts';
import type { Scope } from './scope.ts';

/** Options of `capture`. */
export interface CaptureOptions {
  /** Wins over all other context. */
  context?: object;
  /** Default: `'error'`. */
  severity?: Severity;
  /** Groups by these strings instead of by the error's origin. */
  fingerprint?: readonly string[];
  /** The span to record on. Default: the active one, else the one in which the error was made. */
  span?: Span;
  /** Whether the span's status becomes an error. Default: at severity `'error'` and `'fatal'`. */
  failSpan?: boolean;
  /** `false` marks an error that the app did not recover from, as in a framework's last handler. */
  handled?: boolean;
}

/** One meeting with an error. */
export interface Sighting extends CaptureOptions {
  /** The app reported it, it was put on a span with `recordException`, it left a span or a request, or nothing caught it. */
  how: 'captured' | 'recorded' | 'escaped' | 'uncaught';
  /** Default: the active scope. */
  scope?: Scope;
}

/** What a sighting gives its occurrence, if it is the first. */
export type Stamp = Pick<Occurrence, 'id' | 'time'>;

/** The stamp of a sighting that happens now. */
export function newStamp(): Stamp {
  return { id: randomHex(16), time: Date.now() };
}

/** One failure, however many spans it leaves and however often it is captured on the way. */
export interface Occurrence extends Pick<CaptureOptions, 'context' | 'fingerprint' | 'handled'> {
  id: string;
  time: number;
  severity: Severity;
  /** The first span in which it was seen, which the log record names. */
  span?: Span;
  /** The scope, or the task outside every scope, whose context and breadcrumbs it shows. */
  home?: Scope;
  /** The outermost error so far. */
  error?: unknown;
  /** The last sighting's manner, its turn of the event loop, and the scopes around it. */
  how?: Sighting['how'];
  turn?: number;
  around?: Scope[];
  /** Absent where it was ignored or dropped. */
  prepared?: Prepared;
  /** Set where it was over the rate limit, and is only counted. */
  tally?: Tally;
  /** The spans that have it as an event. */
  events: Span[];
  /** Whether a record has gone out for it. */
  sent?: boolean;
}

/** A report, with what spans and records say about it. */
export interface Prepared {
  report: Report;
  /** Whether its frames are mapped and it has its group. */
  isFinished?: boolean;
  /** Until then, the report of the first sighting, which decides the group: more layers do not make another bug. */
  first?: Report;
  kind: Kind;
  /** The deciding layer's name. */
  type: string;
  /** Its code, else its name. */
  errorType: string;
  message: string;
  /** The stack text, once a span event or the record has needed it. */
  stack?: string;
}

/** Occurrences of one sort that were over the rate limit. */
export interface Tally {
  count: number;
  /** The first of them, whose report stands for all. */
  sample: Occurrence;
}

/** Brings an occurrence up to date with a sighting. Returns whether that has changed what its report would say. */
export function update(occurrence: Occurrence, error: unknown, sighting: Sighting): boolean {
  const { how, context, fingerprint } = sighting;
  const wasFatal = occurrence.severity === 'fatal';
  const asked = Object.hasOwn(SEVERITY_NUMBERS, sighting.severity ?? '') ? sighting.severity! : 'error';
  const severity = wasFatal && how !== 'uncaught' ? 'fatal' : asked;
  const isCaught = how === 'captured' || (how === 'recorded' && occurrence.handled !== false);
  const isRecovery = isCaught && occurrence.how !== 'uncaught' && severity !== 'fatal';
  const turnsFatal = severity === 'fatal' && !wasFatal;
  const isNews = hasGained(occurrence, error) || turnsFatal || !!(context ?? fingerprint);

  Object.assign(occurrence, { error, how, severity, handled: sighting.handled ?? isRecovery });
  if (context) occurrence.context = { ...occurrence.context, ...snapshot(context) };
  if (fingerprint) occurrence.fingerprint = [fingerprint].flat();
  return isNews;
}

/** Whether an error has layers that its occurrence has not seen. */
export function hasGained(occurrence: Occurrence, error: unknown): boolean {
  return !occurrence.how || !Object.is(error, occurrence.error);
}
