// The frameworks' entries import only files that import no more, so that they work with the loader.
import type { CaptureOptions } from '@tracefault/otel';
import { copyToNoteIn, isBrowser, page, thisCopy } from '../page/page.ts';
import { FROM_FRAMEWORK, keep, laterCapture, newMoment } from '../page/waiting.ts';

/** Where in an app a framework has met an error. */
export interface Place {
  component?: string;
  /** The components around it too, as in `Orders > Table > Row`. */
  components?: string;
  /** The route's pattern, such as `/orders/:id`. */
  route?: string;
}

/** The errors of the current task. One failure may reach a router's handler and then a component's. */
const reported = new Set<unknown>();

/** Gives every error of the page the router's pattern, also those that no framework sees. The app's own `route` wins. */
export function followRoute(routeOf: () => string | undefined): void {
  copyToNoteIn().route = routeOf;
}

/** Reports through the loader or the SDK, whichever the app uses, and returns the id. Without either, the error waits. */
export function captureFromFramework(error: unknown, given: CaptureOptions, componentStack = ''): string {
  const options = { ...given, context: { ...given.context, [FROM_FRAMEWORK]: componentStack } };
  const capture = thisCopy.capture ?? page.capture;
  if (capture) return capture(error, options);
  const moment = newMoment();
  if (isBrowser()) keep((page.waiting ??= { calls: [], dropped: 0 }), laterCapture(error, options, moment));
  return moment.id;
}

/** Reports what a framework has caught, once. */
export function reportFromFramework(error: unknown, placeOf: () => Place, handled = false): void {
  if (!isBrowser() || reported.has(error)) return;
  if (reported.size === 0) setTimeout(() => reported.clear());
  reported.add(error);
  let context: Place | undefined;
  try {
    context = placeOf();
  } catch {
    // A place that cannot be read costs only itself.
  }
  captureFromFramework(error, { handled, context });
}
