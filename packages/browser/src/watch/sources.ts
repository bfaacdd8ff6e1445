import { noteLeaving } from '../page/leaving.ts';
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
  /** Untouched, its requests give errors no trace either. */
  fetch?: boolean;
  /** Untouched, its requests give errors no trace either. */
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
  page.watchedSince ??= Date.now();
  listen('click', () => (page.clickedAt = Date.now()));
  listen('beforeunload', noteLeaving);
  for (const [name, watch] of Object.entries(SOURCES)) {
    if (breadcrumbs && (breadcrumbs as Record<string, unknown>)[name] !== false) watch();
  }
}
