import type { VNode } from 'preact';
import type { EventDetail } from '../api/shapes.ts';
import { issueLink } from '../navigation/links.ts';

/** What an issue's events have in common. */
export function Grouping({ event: { grouped, fingerprint, splitFrom } }: { event: EventDetail }): VNode {
  return (
    <section class="card">
      <h2>Why these events are grouped</h2>
      <ul class="reasons">
        <li>They come from one service.</li>
        {grouped.reasons.map(({ says, value }) => (
          <li>
            {says} <code>{value}</code>.
          </li>
        ))}
      </ul>
      {grouped.needsMaps && (
        <p>This JavaScript is minified. Upload its source maps, and its bugs are told apart by their source.</p>
      )}
      {splitFrom && (
        <p>
          An earlier tracefault counted this bug in <a href={issueLink(splitFrom)}>another issue</a>.
        </p>
      )}
      <p class="quiet">
        Fingerprint <code>{fingerprint}</code>
      </p>
    </section>
  );
}
