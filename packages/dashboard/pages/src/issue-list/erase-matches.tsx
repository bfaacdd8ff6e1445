import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Erased, IssueList } from '../api/shapes.ts';
import { useApi } from '../api/use-api.ts';
import { EraseDialog } from '../controls/erase-dialog.tsx';
import { counted } from '../text/quantities.ts';

/** How far an erasure reaches, which no filter of the list narrows. */
function Reach({ q }: { q: string }): VNode {
  const { data } = useApi<IssueList>(`/issues?${new URLSearchParams({ q, limit: '200' }).toString()}`);
  const issues = Object.values(data?.states ?? {}).reduce((sum, count) => sum + count, 0);
  const events = (data?.issues ?? []).reduce((sum, { matched }) => sum + (matched?.count ?? 0), 0);
  return (
    <p>
      {data &&
        `${data.next ? 'Over ' : ''}${counted(events, 'event')} in ${counted(issues, 'issue')} ${events === 1 ? 'has' : 'have'} it. `}
      It is erased in every service and environment, at any time, whatever the list is filtered by.
    </p>
  );
}

/** Erases every event that has the one `key:value` of a search. */
export function EraseMatches({ q, onErased }: { q: string; onErased: () => void }): VNode {
  const [isAsking, setIsAsking] = useState(false);
  const [erased, setErased] = useState<Erased>();
  function finish(outcome: Erased): void {
    setIsAsking(false);
    setErased(outcome);
    onErased();
  }
  return (
    <div class="row">
      <span role="status">{erased && `Erased ${counted(erased.events, 'event')}.`}</span>
      <button onClick={() => setIsAsking(true)}>Erase these events…</button>
      {isAsking && (
        <EraseDialog
          title={`Erase every event with ${q}?`}
          path={`/events?${new URLSearchParams({ q }).toString()}`}
          onErased={finish}
          onClose={() => setIsAsking(false)}
        >
          <Reach q={q} />
        </EraseDialog>
      )}
    </div>
  );
}
