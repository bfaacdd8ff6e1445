import { formatPair } from '../../../src/triage/parse-search.ts';
import { BASE } from '../api/base.ts';

/** The list of open issues. */
export const HOME = `${BASE}/`;

/** How to send errors here. */
export const SETUP = `${BASE}/setup`;

/** The parameters that narrow issues and their events, in a view's URL as in the API's. */
export const FILTERS = ['q', 'service', 'environment', 'release', 'firstRelease', 'since', 'until'];

/** The current view with some parameters changed. An empty one is removed. */
export function here(changes: Record<string, string | null>): string {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  return url.pathname + url.search;
}

/** The filter in a URL's query. */
export function filterOf(query: URLSearchParams): URLSearchParams {
  return new URLSearchParams([...query].filter(([name, value]) => value && FILTERS.includes(name)));
}

/** An issue's page, at its latest event that passes a filter, or at a given one. */
export function issueLink(id: string, at?: string | URLSearchParams): string {
  const query = (typeof at === 'string' ? new URLSearchParams({ event: at }) : at)?.toString();
  return `${BASE}/issues/${encodeURIComponent(id)}${query ? `?${query}` : ''}`;
}

/** A trace's page, with a span open. */
export function traceLink(id: string, span?: string): string {
  return `${BASE}/traces/${encodeURIComponent(id)}${span ? `?span=${encodeURIComponent(span)}` : ''}`;
}

/** The issues of any state that pass a filter. */
export function listLink(filter: Record<string, string>): string {
  return `${HOME}?${new URLSearchParams({ state: 'all', ...filter }).toString()}`;
}

/** The issues whose events have a value. */
export function facetLink(key: string, value: string): string {
  return listLink({ q: formatPair(key, value) });
}
