import type { Sighting, Stamp } from '@tracefault/otel/internal';

// A loader that is pasted into a page meets later releases through these shapes, so members are only ever added.

/** When something happened, with what may have changed by the time that an SDK hears of it. */
export interface Moment extends Stamp {
  /** The context that names the page's address. */
  context?: { page: string };
  /** The `src` of an element that failed, which its handler may replace. */
  src?: string | null;
}

/** What an SDK offers to the calls that have waited for it. */
export interface Receiver {
  record(error: unknown, sighting: Sighting, stamp: Stamp): unknown;
  /** Takes an `error` or `unhandledrejection` event. */
  hear(event: Event, stamp: Moment): void;
  /** Takes the function that closes a span and gives it as OTLP/JSON. */
  exportSpan(close: () => object): void;
}

/** Calls that were made before there was an SDK. */
export interface Waiting {
  calls: ((sdk: Receiver) => unknown)[];
  /** How many errors found no room. */
  dropped: number;
}

/** The key under which a loader gives `init` what it has kept, among the options. */
export const KEPT: unique symbol = /* @__PURE__ */ Symbol.for('tracefault.kept');

/** Past this many calls, the newest are dropped: the first error tends to explain the rest. */
export const MOST_WAITING = 100;

/** Keeps a call, or counts it. */
export function keep(waiting: Waiting, call: Waiting['calls'][number]): void {
  if (waiting.calls.length < MOST_WAITING) waiting.calls.push(call);
  else waiting.dropped++;
}
