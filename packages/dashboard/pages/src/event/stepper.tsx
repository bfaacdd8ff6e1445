import type { VNode } from 'preact';
import type { EventDetail } from '../api/shapes.ts';
import { here } from '../navigation/links.ts';
import { navigate } from '../navigation/location.ts';
import { useKeys } from '../navigation/use-keys.ts';

/** Steps through an issue's events. */
export function Stepper({ event: { older, newer }, onLatest }: { event: EventDetail; onLatest: () => void }): VNode {
  function go(event: string | null): void {
    if (event) navigate(here({ event }));
    if (event === 'newest') onLatest();
  }
  useKeys({ '[': () => go(older), ']': () => go(newer) });
  return (
    <div class="segments" role="group" aria-label="Events">
      <button aria-disabled={!older} onClick={() => go(older && 'oldest')}>
        First
      </button>
      <button aria-disabled={!older} title="Key: [" onClick={() => go(older)}>
        Older
      </button>
      <button aria-disabled={!newer} title="Key: ]" onClick={() => go(newer)}>
        Newer
      </button>
      <button aria-disabled={!newer} onClick={() => go(newer && 'newest')}>
        Latest
      </button>
    </div>
  );
}
