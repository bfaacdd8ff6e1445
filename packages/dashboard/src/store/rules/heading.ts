import { cut } from '@tracefault/core/internal';
import type { Heading } from '../issue.ts';
import { LIMITS } from '../limits.ts';
import type { StoredEvent } from '../records.ts';

/** The heading of an issue that has a count, but no text left. */
export const NO_HEADING: Heading = { title: 'Its details are gone', type: 'Error', fingerprint: '', severity: 'error' };

/** What an issue shows of an event. */
export function headingOf(event: StoredEvent): Heading {
  const { message: title, type, culprit, fingerprint, severity, handled } = event;
  return { title, type, culprit, route: routeOf(event), fingerprint, severity, handled };
}

/** Our SDKs put the route into the context, and others have it only on the request's span. */
function routeOf({ facets, spanAttributes = {} }: StoredEvent): string | undefined {
  const text = (key: string): string | undefined => {
    const value = facets[key] ?? spanAttributes[key];
    return typeof value === 'string' && value ? cut(value, LIMITS.facetBytes) : undefined;
  };
  const [method, route] = [text('http.request.method') ?? text('http.method'), text('http.route')];
  return method && route ? `${method} ${route}` : (route ?? text('route'));
}

/** The texts of an event in which any part of a word is found, in lower case: its heading's, and its causes'. */
export function searchableOf({ message, type, culprit = '', report }: StoredEvent): string[] {
  const texts = [message, type, culprit];
  for (const layer of report.layers.slice(-LIMITS.searchedLayers)) {
    for (const text of [layer.type, String(layer.code ?? ''), layer.message.slice(0, LIMITS.searchedText)]) {
      if (!texts.some((each) => each.includes(text))) texts.push(text);
    }
  }
  return texts.map((text) => text.toLowerCase());
}
