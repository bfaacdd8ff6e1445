// What a loader holds is also in `localStorage`, so that the next visit can deliver it if this one ends too soon.
import type { CaptureOptions } from '@tracefault/otel';
import type { Moment } from '../page/waiting.ts';

/** Version 1 of an error that no SDK has seen yet. It has either an `event`, or the arguments of a `capture`. */
export interface EarlyError extends Moment {
  event?: object;
  error?: unknown;
  options?: CaptureOptions;
  /** What `setContext` had been given. */
  notes?: object;
  release?: string;
  environment?: string;
  /** The bundles that had registered. */
  debugIds?: object;
}

/** What the keys of one service's early errors begin with. Each ends with its error's id. */
export function earlyPrefix({ service, endpoint }: { service?: string; endpoint?: string }): string {
  return `tracefault.early.v1 ${service} ${endpoint} `;
}

/** The keys in the storage that begin with a prefix. It throws where storage is blocked. */
export function storedKeys(prefix: string): string[] {
  return Object.keys(localStorage).filter((key) => key.startsWith(prefix));
}
