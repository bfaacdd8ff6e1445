// Without a bundler, a page and a widget each define the global `tracefault`. It must end up as the page's, or the
// page's later calls would go to the widget's vendor.
import { page } from '../page/page.ts';
import type { InitOptions } from '../setup/options.ts';

/** What holds the global. */
export const scope = globalThis as { tracefault?: object };

/** Gives the global back to the page's own SDK. */
export function restoreGlobal(): void {
  scope.tracefault = page.global!.calls;
}

/** Notes an `init` through the global. The first keeps it, unless a later one sends to the page's origin and that does not. */
export function claimGlobal(calls: object, { endpoint = '' }: InitOptions = {}): void {
  const isOwn = /^\/(?!\/)/.test(endpoint) || endpoint.startsWith(`${location.origin}/`);
  if (!page.global || (isOwn && !page.global.isOwn)) page.global = { calls, isOwn };
  // The rest of the calling script still means its own.
  queueMicrotask(restoreGlobal);
}
