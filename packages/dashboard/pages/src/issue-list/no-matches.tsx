import type { VNode } from 'preact';
import { parsePair } from '../../../src/triage/parse-search.ts';
import { Notice } from '../controls/notice.tsx';
import { here, listLink } from '../navigation/links.ts';
import { counted } from '../text/quantities.ts';

/** Why a filter may have found nothing, and what to try. `elsewhere` issues pass it in other states. */
export function NoMatches({ q, state, elsewhere }: { q: string; state: string; elsewhere: number }): VNode {
  const value = parsePair(q)?.[1];
  if (elsewhere > 0) {
    return (
      <Notice title={`No ${state === 'all' ? 'more' : state} issues match`}>
        <a href={here({ state: 'all', cursor: null })}>Show {counted(elsewhere, 'matching issue')} of any state</a>
      </Notice>
    );
  }
  return (
    <Notice title="No issues match">
      {value && (
        <p>
          A key and its value must match exactly. <a href={here({ q: value })}>Look for {value} under any key</a>.
        </p>
      )}
      {/^[\da-f-]{8,}$/i.test(q) && (
        <p>
          An id has to be whole. It finds nothing once its event has expired, or if that was only counted during a
          storm.
        </p>
      )}
      <a href={listLink({ state })}>Clear the filters</a>
    </Notice>
  );
}
