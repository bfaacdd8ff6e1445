import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { stateInWords } from '../../../src/views/wording.ts';
import type { ApiIssue } from '../api/shapes.ts';
import { MergeButton } from '../controls/merge-button.tsx';
import { StateButtons } from '../controls/state-buttons.tsx';
import { useKeys } from '../navigation/use-keys.ts';
import { counted, moment } from '../text/quantities.ts';
import { IssueRow, hasAllUsers } from './issue-row.tsx';
import type { Row } from './rows.ts';

interface Props {
  issues: Row[];
  filter: URLSearchParams;
  /** Is given what to tell the reader, if the rows will not show it. */
  onChanged: (outcome?: string) => void;
}

/** The state of a merged issue, with the reason if its parts' were not all the same. */
function describeMerge(merged: ApiIssue, parts: ApiIssue[]): string {
  const differ = (describe: (part: ApiIssue) => string): boolean => new Set(parts.map(describe)).size > 1;
  const outcome = `Merged ${counted(parts.length, 'issue')} into one, which is ${stateInWords(merged, moment)}`;
  if (differ(({ state }) => state)) return `${outcome}, because their states differed.`;
  return differ((part) => stateInWords(part))
    ? `${outcome}: of their conditions, the first to end holds.`
    : `${outcome}.`;
}

/** The rows, and what can be done to those that are selected. */
export function IssueTable({ issues, filter, onChanged }: Props): VNode {
  const [selected, setSelected] = useState<string[]>([]);
  const body = useRef<HTMLUListElement>(null);
  const chosen = issues.filter(({ id }) => selected.includes(id));
  const busiest = Math.max(...issues.flatMap(({ trend }) => trend));

  function changed(outcome?: string): void {
    // The buttons go away with the selection. From its first row, the focus passes to whichever takes that place.
    body.current?.querySelector<HTMLElement>('li:has(:checked) a')?.focus({ preventScroll: true });
    setSelected([]);
    onChanged(outcome);
  }
  function move(by: number): void {
    const links = [...body.current!.querySelectorAll('a')];
    links[links.findIndex((link) => link.closest('li')!.contains(document.activeElement)) + by]?.focus();
  }
  useKeys({
    j: () => move(1),
    k: () => move(-1),
    x: () => document.activeElement?.closest('li')?.querySelector('input')?.click(),
  });

  return (
    <div class="card issues">
      <div class="issue-row heading">
        <input
          type="checkbox"
          aria-label="Select all"
          checked={chosen.length === issues.length}
          onChange={(event) => setSelected(event.currentTarget.checked ? issues.map(({ id }) => id) : [])}
        />
        <div class="row">
          {chosen.length > 0 ? `${chosen.length} selected` : 'Issue'}
          {chosen.length > 0 && <StateButtons issues={chosen} onChanged={() => changed()} />}
          {chosen.length > 1 && (
            <MergeButton
              action="merge"
              ids={chosen.map(({ id }) => id)}
              label="Merge"
              onChanged={(merged) => changed(describeMerge(merged as ApiIssue, chosen))}
            />
          )}
        </div>
        <span class="trend">24 hours</span>
        <span class="number">Events</span>
        <span class="number users">{issues.some(hasAllUsers) ? 'All users' : 'Users'}</span>
        <span class="number seen">Last seen</span>
      </div>
      <ul ref={body}>
        {issues.map((issue) => (
          <IssueRow
            key={issue.id}
            issue={issue}
            filter={filter}
            busiest={busiest}
            selected={selected.includes(issue.id)}
            onSelect={(on) => setSelected((ids) => (on ? [...ids, issue.id] : ids.filter((id) => id !== issue.id)))}
          />
        ))}
      </ul>
    </div>
  );
}
