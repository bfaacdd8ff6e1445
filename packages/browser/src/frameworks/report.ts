import { cleanUrl, safely } from '@tracefault/core/internal';
import { capture } from '../host/calls.ts';
import { isBrowser, page } from '../page/page.ts';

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

/** The route where no router tells its pattern: the page's path, without its tokens. */
export function pathOfPage(): string | undefined {
  return safely(() => cleanUrl(location.pathname + location.hash));
}

/** Gives every error of the page the router's pattern, also those that no framework sees. The app's own `route` wins. */
export function followRoute(routeOf: () => string | undefined): void {
  page.context = {
    ...page.context,
    get route(): string | undefined {
      return safely(routeOf);
    },
  };
}

/** Reports what a framework has caught, once. A place that cannot be read costs only itself. */
export function reportFromFramework(error: unknown, placeOf: () => Place, handled = false): void {
  if (!isBrowser() || reported.has(error)) return;
  if (reported.size === 0) setTimeout(() => reported.clear());
  reported.add(error);
  const place = safely(placeOf);
  capture(error, { handled, context: { ...place, route: place?.route ?? pathOfPage() } });
}
