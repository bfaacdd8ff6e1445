import { parseStack } from '@tracefault/core';
import { type Versioned, read, readFields, shared } from '@tracefault/core/internal';
import type { Client, ErrorRecord, Scope } from '@tracefault/otel/internal';

/** Version 1 of what all copies of this package, such as a script tag's and a bundle's, know about a page or worker. */
export interface Page extends Versioned, Pick<Scope, 'context' | 'breadcrumbs'> {
  /** Undoes the last `init`. */
  shutdown?: () => Promise<boolean>;
  /** The client that stands in before `init`. */
  fallback?: Client;
  /** The last request that failed, and when. */
  request?: Pick<ErrorRecord, 'time' | 'span'>;
  /** Whether the page is going away, so that no timer will run. */
  hidden?: boolean;
  /** Whether what happens right now is our own doing, and so leaves no report, breadcrumb or trace. */
  ignore?: boolean;
  /** Where release 0.1 looks for its client. It keeps `context` and `breadcrumbs` here too. */
  client?: object;
}

/** This page or worker. */
export const page: Page = /* @__PURE__ */ shared<Page>('tracefault.page', { version: 1, breadcrumbs: [] });

/** Whether this is a page or a worker, rather than a server that renders one. */
export function isBrowser(): boolean {
  return 'document' in globalThis || 'importScripts' in globalThis;
}

/** With its other attributes, a report of this size fits the 64 KiB that a closing page may send. */
export const REPORT_BYTES = 24_000;

/** Runs a function that the SDK's own listeners and patches must not see. */
export function unwatched<T>(fn: () => T): T {
  page.ignore = true;
  try {
    return fn();
  } finally {
    page.ignore = false;
  }
}

/** The URL and the debug id of each stamped bundle. It registers under a stack of its own, whose top names its file. */
export function stampedBundles(): [url: string | undefined, debugId: string][] {
  const registered = readFields(read(globalThis, '__tracefaultDebugIds'));
  return registered.map(([stack, id]) => [parseStack(stack)[0]?.file, id as string]);
}
