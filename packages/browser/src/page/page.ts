import { parseStack } from '@tracefault/core';
import { type Versioned, read, readFields, shared } from '@tracefault/core/internal';
import type { Client, ErrorRecord, Scope } from '@tracefault/otel/internal';
import type { RunningSdk } from './sdks.ts';
import type { Waiting } from './waiting.ts';

/** Version 1 of what all copies of this package, such as a script tag's and a bundle's, know about a page or worker. */
export interface Page extends Versioned, Pick<Scope, 'context' | 'breadcrumbs'> {
  /** The SDKs that run, oldest first. It is absent until the first `init`. */
  sdks?: RunningSdk[];
  /** Removes the listeners and patches, of which a page has one set. */
  unwatch?: () => void;
  /** The calls that wait for the first `init`. */
  waiting?: Waiting;
  /** The events that an SDK has dealt with, which a loader may have kept too. */
  heard?: WeakSet<Event>;
  /** The signals of the latest requests, whose reasons tell the page's own aborts. */
  signals?: Set<AbortSignal>;
  /** The client that stands in before `init`. */
  fallback?: Client;
  /** The last request that failed, and when. A span that we have made for it is only sent if an error joins it. */
  request?: Pick<ErrorRecord, 'time' | 'span'> & { unsent?: () => object };
  /** Whether the page is going away, so that no timer will run. */
  hidden?: boolean;
  /** Whether what happens right now is our own doing, and so leaves no report, breadcrumb or trace. */
  ignore?: boolean;
  /** Where release 0.1 looks for its client. It keeps `context` and `breadcrumbs` here too. */
  client?: object;
  /** Where its `init` looks for what to replace, and leaves the way to undo itself. */
  shutdown?: () => unknown;
}

/** This page or worker. */
export const page: Page = /* @__PURE__ */ shared<Page>('tracefault.page', { version: 1, breadcrumbs: [] });

/** Whether this is a page or a worker, rather than a server that renders one. */
export function isBrowser(): boolean {
  return 'document' in globalThis || 'importScripts' in globalThis;
}

/** An address as the page or worker would resolve it. Throws for one that is none. */
export function resolveUrl(address: string | URL): URL {
  return new URL(address, globalThis.document?.baseURI ?? location.href);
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
