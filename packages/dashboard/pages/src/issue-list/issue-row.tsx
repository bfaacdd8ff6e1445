import type { VNode } from 'preact';
import type { IssueList } from '../api/shapes.ts';
import { Badges } from '../controls/badges.tsx';
import { Time } from '../controls/time.tsx';
import { issueLink } from '../navigation/links.ts';
import { compact, counted } from '../text/quantities.ts';
import { Sparkline } from './sparkline.tsx';

interface Props {
  issue: IssueList['issues'][number];
  selected: boolean;
  onSelect: (selected: boolean) => void;
}

/** One issue: what broke, where, how often and when. */
export function IssueRow({ issue, selected, onSelect }: Props): VNode {
  return (
    <li class="issue-row">
      <input
        type="checkbox"
        aria-label={`Select ${issue.type}: ${issue.title}`}
        checked={selected}
        onChange={(event) => onSelect(event.currentTarget.checked)}
      />
      <div>
        <a href={issueLink(issue.id)}>
          <strong>{issue.type}</strong> {issue.title}
        </a>
        <div class="row quiet">
          <Badges issue={issue} />
          <span class="badge">{issue.service}</span>
          {issue.culprit && <code>{issue.culprit}</code>}
        </div>
      </div>
      <Sparkline counts={issue.trend} />
      <strong class="number" title={counted(issue.count, 'event')}>
        {compact(issue.count)}
      </strong>
      <div class="number seen">
        <Time at={issue.lastSeen} />
        <div class="quiet">
          began <Time at={issue.firstSeen} />
        </div>
      </div>
    </li>
  );
}
