import { page } from '../page/page.ts';
import { listen } from '../page/patch.ts';
import { watchErrors } from './errors.ts';
import { watchFetch } from './fetch.ts';
import { watchClicks, watchConsole, watchNavigation } from './steps.ts';
import { watchXhr } from './xhr.ts';

/** The sources of breadcrumbs. One that is `false` leaves its API untouched. */
export interface BreadcrumbOptions {
  click?: boolean;
  console?: boolean;
  /** `history.pushState` and `history.replaceState`. */
  navigation?: boolean;
  /** Untouched, `fetch` gets no `traceparent` either. */
  fetch?: boolean;
  /** Untouched, XHR gets no `traceparent` either. */
  xhr?: boolean;
}

/** What watches each source. */
export const SOURCES: Record<keyof BreadcrumbOptions, () => void> = {
  click: watchClicks,
  console: watchConsole,
  navigation: watchNavigation,
  fetch: watchFetch,
  xhr: watchXhr,
};

/** Watches for errors, and the sources of breadcrumbs that are not switched off. */
export function watchPage(breadcrumbs: BreadcrumbOptions | boolean = true): void {
  watchErrors();
  // What goes wrong after a click follows from the click.
  listen('click', () => (page.request = undefined));
  for (const [name, watch] of Object.entries(SOURCES)) {
    if (breadcrumbs && (breadcrumbs as Record<string, unknown>)[name] !== false) watch();
  }
}
