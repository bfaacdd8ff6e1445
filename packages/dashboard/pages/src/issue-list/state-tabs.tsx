import type { VNode } from 'preact';
import type { IssueList, IssueState } from '../api/shapes.ts';
import { here } from '../navigation/links.ts';
import { takeClick } from '../navigation/location.ts';
import { compact } from '../text/quantities.ts';

const TABS: [state: string, label: string, holds: IssueState[]][] = [
  ['open', 'Open', ['open', 'regressed']],
  ['regressed', 'Regressed', ['regressed']],
  ['resolved', 'Resolved', ['resolved']],
  ['muted', 'Muted', ['muted']],
  ['all', 'All', ['open', 'regressed', 'resolved', 'muted']],
];

interface Props {
  current: string;
  counts?: IssueList['states'];
  onChoose: (state: string) => void;
}

/** A tab for each state, with how many issues it holds. */
export function StateTabs({ current, counts, onChoose }: Props): VNode {
  return (
    <nav class="tabs" aria-label="States">
      {TABS.map(([state, label, holds]) => (
        <a
          key={state}
          href={here({ state, cursor: null })}
          aria-current={state === current ? 'page' : undefined}
          onClick={(event) => takeClick(event) && onChoose(state)}
        >
          {label} {counts && <span class="badge">{compact(holds.reduce((sum, held) => sum + counts[held], 0))}</span>}
        </a>
      ))}
    </nav>
  );
}
