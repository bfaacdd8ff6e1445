import type { VNode } from 'preact';
import type { ApiEvent } from '../api/shapes.ts';

const REASONS = {
  app: 'The app chose this fingerprint.',
  mapped: 'They come from one service and share these parts.',
  unmapped:
    'They come from one service and share these parts. Some frames are not mapped, so a new build may start a new issue: upload its source maps.',
};

/** What an issue's events have in common. */
export function Grouping({
  event: {
    report: { grouping },
    fingerprint,
  },
}: {
  event: ApiEvent;
}): VNode {
  return (
    <section class="card">
      <h2>Why these events are grouped</h2>
      <p>{grouping ? REASONS[grouping.source] : 'They come from one service and share a fingerprint.'}</p>
      {!!grouping?.parts.length && <pre>{grouping.parts.join('\n')}</pre>}
      <p class="quiet">
        Fingerprint <code>{fingerprint}</code>
      </p>
    </section>
  );
}
