import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { IssueList } from '../api/shapes.ts';
import { MergeButton } from '../controls/merge-button.tsx';
import { StateButtons } from '../controls/state-buttons.tsx';
import { useKeys } from '../navigation/use-keys.ts';
import { counted } from '../text/quantities.ts';
import { IssueRow, hasAllUsers } from './issue-row.tsx';

type Issues = IssueList['issues'];

interface Props {
  latest: Issues;
  filter: URLSearchParams;
  onChanged: () => void;
}

/** The rows. While the reader points at, focuses or selects one, they keep their places and only their numbers change. */
export function IssueTable({ latest, filter, onChanged }: Props): VNode {
  const [selected, setSelected] = useState<string[]>([]);
  const body = useRef<HTMLUListElement>(null);
  const shown = useRef<Issues>([]);
  const [, redraw] = useState({});

  const reading = selected.length > 0 || body.current?.matches(':hover, :focus-within');
  const held = reading && shown.current.length > 0;
  const issues = held ? shown.current.map((old) => latest.find(({ id }) => id === old.id) ?? old) : latest;
  shown.current = issues;
  const waiting = latest.filter(({ id }) => !issues.some((issue) => issue.id === id)).length;
  const chosen = issues.filter(({ id }) => selected.includes(id));
  const busiest = Math.max(...issues.flatMap(({ trend }) => trend));

  function release(): void {
    shown.current = [];
    redraw({});
  }
  function changed(): void {
    setSelected([]);
    onChanged();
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
          {chosen.length > 0 && <StateButtons issues={chosen} onChanged={changed} />}
          {chosen.length > 1 && <MergeButton action="merge" ids={selected} label="Merge" onChanged={changed} />}
          {waiting > 0 && <button onClick={release}>Show {counted(waiting, 'new issue')}</button>}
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
