import type { VNode } from 'preact';
import type { ApiEvent } from '../api/shapes.ts';
import { issueLink } from '../navigation/links.ts';

/** An error of a trace, linking to that very event in its issue. */
export function ErrorLink({ event, first }: { event: ApiEvent; first?: boolean }): VNode {
  return (
    <a class="error-link" href={issueLink(event.issueId, event.id)}>
      {first && <span class="badge fatal">First failure</span>}{' '}
      <span class={`badge ${event.severity}`}>{event.severity}</span> <strong class="danger">{event.type}</strong>{' '}
      {event.message}
    </a>
  );
}
