// The loader and the frameworks' entries import this file, so it imports no code: that would be in the first download.
import type { CaptureOptions } from '@tracefault/otel';
import type { Client, Notes } from '@tracefault/otel/internal';
import type { FailedRequest } from './failed-request.ts';
import type { RunningSdk } from './sdks.ts';
import type { Waiting } from './waiting.ts';

/** The call `capture`. */
export type Capture = (error: unknown, options?: CaptureOptions) => string;

/** What all copies of this package, such as a script tag's and a bundle's, know about a page. Fields are only added. */
export interface Page {
  version: 1;
  /** The SDKs that run, oldest first. It is absent until the first `init`. */
  sdks?: RunningSdk[];
  /** Removes the listeners and patches, of which a page has one set. */
  unwatch?: () => void;
  /** The calls that wait for the first `init`. */
  waiting?: Waiting;
  /** How many loaders have been given their options, and have yet to bring their SDKs. */
  loading?: number;
  /** The copies that have noted something and have never called `init`, as a library's. */
  guests?: Set<Copy>;
  /** Where such a copy reports. */
  capture?: Capture;
  /** The calls that the global `tracefault` stands for, and whether they send to the page's origin. */
  global?: { calls: object; isOwn: boolean };
  /** The events that an SDK has dealt with, which a loader may have kept too. */
  heard?: WeakSet<Event>;
  /** The signals of the latest requests, whose reasons tell the page's own aborts. */
  signals?: Set<AbortSignal>;
  /** The client that stands in before `init`. */
  fallback?: Client;
  /** The latest requests that have failed. */
  failures?: FailedRequest[];
  /** When the last click was, and since when requests have been watched. */
  clickedAt?: number;
  watchedSince?: number;
  /** When the user last set out to leave the page. */
  leftAt?: number;
  /** Whether the page is going away, so that no timer will run. */
  hidden?: boolean;
  /** Whether what happens right now is our own doing, and so leaves no report, breadcrumb or trace. */
  ignore?: boolean;
}

/** What one copy of this package has noted. No other copy's SDK sends it, unless this one never has an SDK. */
export interface Copy extends Notes {
  /** Finds the router's pattern. */
  route?: () => string | undefined;
  /** That of its loader or its SDK, once it has either. */
  capture?: Capture;
}

function findPage(): Page {
  const key = Symbol.for('tracefault.page');
  const found = (Reflect.get(globalThis, key) as Page | undefined) ?? { version: 1 };
  // On a frozen global object, each copy keeps its own.
  Reflect.set(globalThis, key, found);
  return found;
}

/** This page or worker. */
export const page: Page = /* @__PURE__ */ findPage();

/** This copy of the package. */
export const thisCopy: Copy = { breadcrumbs: [] };

/** This copy, to note something in. */
export function copyToNoteIn(): Copy {
  if (!thisCopy.capture) (page.guests ??= new Set()).add(thisCopy);
  return thisCopy;
}

/** Whether this is a page or a worker, rather than a server that renders one. */
export function isBrowser(): boolean {
  return 'document' in globalThis || 'importScripts' in globalThis;
}

/** What hears the events of this page or worker. In a test run under jsdom, that is not the global object. */
export function eventTarget(): EventTarget {
  return globalThis.document?.defaultView ?? globalThis;
}

/** Runs a function that the SDK's own listeners and patches must not see. */
export function unwatched<T>(fn: () => T): T {
  page.ignore = true;
  try {
    return fn();
  } finally {
    page.ignore = false;
  }
}
