import type { SpanContext } from '@opentelemetry/api';

/** A request of the page's that has failed. Times are milliseconds since the epoch. */
export interface FailedRequest {
  start: number;
  end: number;
  /** For how long after its end an error is taken to follow from it. */
  followsMs?: number;
  /** The span that its `traceparent` or its answer names. */
  span?: SpanContext;
  /** What the app got from it: a response, an XHR or an error. */
  outcome?: unknown;
  /** Closes a span that we have made for it, which is only sent if an error joins it. */
  unsent?: () => object;
  /** Whether an error has been found to follow from it. */
  isJoined?: boolean;
}
