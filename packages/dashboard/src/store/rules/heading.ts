import type { Layer } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
import type { Heading } from '../issue.ts';
import { LIMITS } from '../limits.ts';
import type { StoredEvent } from '../records.ts';

/** An event, of which the frames and the resource need not be read. */
export type Headed = Omit<StoredEvent, 'report' | 'resource'> & { report: { layers: Omit<Layer, 'frames'>[] } };

/** The heading of an issue that has a count, but no text left. */
export const NO_HEADING: Heading = { title: 'Its details are gone', type: 'Error', fingerprint: '', severity: 'error' };

/** What an issue shows of an event. */
export function headingOf(event: Headed): Heading {
  const { message: title, type, culprit, fingerprint, severity, handled } = event;
  return { title, type, culprit, route: routeOf(event), fingerprint, severity, handled };
}

/** Our SDKs put the route into the context, and others have it only on the request's span. */
function routeOf({ facets, spanAttributes = {} }: Headed): string | undefined {
  const text = (key: string): string | undefined => {
    const value = facets[key] ?? spanAttributes[key];
    return typeof value === 'string' && value ? cut(value, LIMITS.facetBytes) : undefined;
  };
  const [method, route] = [text('http.request.method') ?? text('http.method'), text('http.route')];
  // A procedure or a job says more than the request that has brought it.
  if (text('operation.name')) return text('operation.name');
  return method && route ? `${method} ${route}` : (route ?? text('route'));
}

/** The texts of an event in which any part of a word is found, in lower case: its heading's, and its causes'. */
export function searchableOf(event: Headed): string[] {
  const { message, type, culprit = '', report } = event;
  // Without its method, or a search for "post" would find every such request.
  const texts = [message, type, culprit, routeOf(event)?.replace(/^[A-Z]+ /, '') ?? ''];
  for (const layer of report.layers.slice(-LIMITS.searchedLayers)) {
    for (const text of [layer.type, String(layer.code ?? ''), layer.message.slice(0, LIMITS.searchedText)]) {
      if (!texts.some((each) => each.includes(text))) texts.push(text);
    }
  }
  return texts.map((text) => text.toLowerCase());
}
