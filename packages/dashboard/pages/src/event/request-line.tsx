import type { VNode } from 'preact';
import type { ApiEvent, Span, Trace } from '../api/shapes.ts';
import { LIVE_MS, useApi } from '../api/use-api.ts';
import { issueLink } from '../navigation/links.ts';
import { layOut } from '../../../src/views/layout.ts';

/** A client's span is named by its method alone. */
function requestOf({ name, kind, attributes }: Span): string {
  const url = attributes['url.full'];
  return kind === 'client' && typeof url === 'string' && !name.includes(' ') ? `${name} ${url}` : name;
}

/** The request that led to an event, and the error that came first in it, if that is another bug. */
export function RequestLine({ event, traceId }: { event: ApiEvent; traceId: string }): VNode {
  const { data } = useApi<Trace>(`/traces/${encodeURIComponent(traceId)}`, LIVE_MS);
  const { rows, firstFailure: first } = layOut(data ?? { spans: [], events: [] });
  return (
    <p class="request-line">
      {rows[0] && (
        <>
          During <strong>{requestOf(rows[0].span)}</strong>.{' '}
        </>
      )}
      {first && first.issueId !== event.issueId && (
        <>
          The first failure was{' '}
          <a href={issueLink(first.issueId, first.id)}>
            {first.type} in {first.resource.service}
          </a>
          .
        </>
      )}
    </p>
  );
}
