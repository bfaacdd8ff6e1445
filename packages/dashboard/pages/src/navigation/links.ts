/** The current view with some parameters changed. An empty one is removed. */
export function here(changes: Record<string, string | null>): string {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  return url.pathname + url.search;
}

/** An issue's page, at its latest event or a given one. */
export function issueLink(id: string, event?: string): string {
  return `/issues/${encodeURIComponent(id)}${event ? `?event=${encodeURIComponent(event)}` : ''}`;
}

/** A trace's page, with a span open. */
export function traceLink(id: string, span?: string): string {
  return `/traces/${encodeURIComponent(id)}${span ? `?span=${encodeURIComponent(span)}` : ''}`;
}

/** The issues of any state that pass a filter. */
export function listLink(filter: Record<string, string>): string {
  return `/?${new URLSearchParams({ state: 'all', ...filter }).toString()}`;
}

/** The issues whose context has a value. */
export function facetLink(key: string, value: string): string {
  return listLink({ q: `${key}:${/\s|^(:|\/\/|$)/.test(value) ? `"${value}"` : value}` });
}
