import type { Span } from '@opentelemetry/api';
import { shared } from '@tracefault/core/internal';
import type { ErrorRecord, Scope } from '@tracefault/otel/internal';
import type { Client } from './client.ts';

/** What is known about this page or worker. It outlives any one client, so that context set before `init` counts. */
export interface Page extends Scope {
  client?: Client;
  /** Undoes the last `init`. */
  shutdown?: () => Promise<boolean>;
  /** The span of the `withSpan` whose function is running. */
  span?: Span;
  /** The last request that failed, and when. */
  failed?: readonly [span: ErrorRecord['span'], time: number];
  /** Whether the page is going away, so that no timer will run. */
  closing?: boolean;
  /** `fetch` as `init` found it, for requests of our own, which must leave no breadcrumb and start no trace. */
  fetch?: typeof fetch;
  /** Whether an error that is already reported is being shown in the console. */
  echoing?: boolean;
}

/** One for all copies of this package, such as a script tag's and a bundle's. */
export const page: Page = /* @__PURE__ */ shared<Page>('tracefault.page', { breadcrumbs: [] });

/** Whether this is a page or a worker, rather than a server that renders one. */
export function isBrowser(): boolean {
  return 'document' in globalThis || 'importScripts' in globalThis;
}

/** With its other attributes, a report of this size fits the 64 KiB that a closing page may send. */
export const REPORT_BYTES = 24_000;
