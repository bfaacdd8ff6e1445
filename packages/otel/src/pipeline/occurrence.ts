import type { Span } from '@opentelemetry/api';
import { type Scope, isWithin } from '../scope/scope.ts';
import { type Memory, isConstant, keyOf } from './memory.ts';
import type { CaptureOptions, Severity } from './options.ts';
import type { Prepared } from './prepare.ts';
import type { Tally } from './storm.ts';

/** One meeting with an error. */
export interface Sighting extends CaptureOptions {
  /** The app reported it, it left a span or a request, or nothing caught it. */
  how: 'captured' | 'escaped' | 'uncaught';
  /** Default: whether it was captured. */
  handled?: boolean;
  /** Default: the active scope. */
  scope?: Scope;
}

/** One failure, however many spans it leaves and however often it is captured on the way. */
export interface Occurrence {
  id: string;
  time: number;
  /** The span in which it was first seen, which the log record names. */
  span?: Span;
  /** The scope whose context and breadcrumbs it shows. */
  home?: Scope;
  /** The outermost error so far. */
  error?: unknown;
  /** The last sighting's manner, scope and turn of the event loop. */
  how?: Sighting['how'];
  scope?: Scope;
  turn?: number;
  severity?: Severity;
  handled?: boolean;
  /** What `capture` calls have added. */
  context?: object;
  fingerprint?: readonly string[];
  /** Absent where it was ignored or dropped. */
  prepared?: Prepared;
  /** Set where a storm's count stands for it. */
  tally?: Tally;
  /** The spans that have it as an event. */
  events: Span[];
  /** How many records have gone out for it. */
  sent?: number;
}

/** The occurrence that a sighting continues, if it is the same failure further up. */
export function findOccurrence(
  chain: readonly unknown[],
  memory: Memory,
  { how, scope, span }: Sighting,
  turn: number,
): Occurrence | undefined {
  for (const error of chain) {
    const known = memory.occurrences.get(keyOf(error));
    if (!known || !chain.includes(known.error)) continue;
    if (how === 'uncaught' && known.how !== 'uncaught' && !isConstant(error)) return known;
    const traces = [span, known.span].map((each) => each?.spanContext().traceId);
    const isRepeat = isConstant(error) || (!scope && error === chain[0]);
    const isAgain =
      (how === known.how && (how === 'uncaught' || (how === 'captured' && isRepeat))) ||
      !isWithin(known.scope, scope) ||
      // Outside every scope, only time and trace tell a failure on its way up from the same error thrown again.
      (!scope && (known.turn !== turn || (traces.every(Boolean) && traces[0] !== traces[1])));
    return isAgain ? undefined : known;
  }
  return undefined;
}
