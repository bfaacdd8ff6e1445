import type { VNode } from 'preact';
import type { EventDetail } from '../api/shapes.ts';
import { here } from '../navigation/links.ts';
import { navigate } from '../navigation/location.ts';
import { useKeys } from '../navigation/use-keys.ts';

interface Props {
  event: EventDetail;
  /** Whether another event is being loaded. Keys wait for its neighbours. */
  isStale: boolean;
  onLatest: () => void;
}

/** Steps through an issue's events. Going back skips them all. */
export function Stepper({ event: { older, newer }, isStale, onLatest }: Props): VNode {
  function go(event: string | null): void {
    if (event) navigate(here({ event }), { replaces: true });
    if (event === 'newest') onLatest();
  }
  useKeys(isStale ? {} : { '[': () => go(older), ']': () => go(newer) });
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
