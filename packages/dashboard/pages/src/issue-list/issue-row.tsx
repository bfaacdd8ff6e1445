import type { VNode } from 'preact';
import { Badges } from '../controls/badges.tsx';
import { Time } from '../controls/time.tsx';
import { issueLink } from '../navigation/links.ts';
import { compact, counted } from '../text/quantities.ts';
import type { Row } from './rows.ts';
import { Sparkline } from './sparkline.tsx';

interface Props {
  issue: Row;
  filter: URLSearchParams;
  /** The most events that any issue of the page has in an hour. */
  busiest: number;
  selected: boolean;
  onSelect: (selected: boolean) => void;
}

/** Whether the users are those of all of an issue's events, since those that pass the filter were not counted. */
export const hasAllUsers = ({ matched, count }: Row): boolean =>
  !!matched && matched.users === undefined && matched.count < count;

/** One issue: what broke, where, how often and when. Its figures follow the filter. */
export function IssueRow({ issue, filter, busiest, selected, onSelect }: Props): VNode {
  const { count, firstSeen, lastSeen, users = issue.users } = issue.matched ?? issue;
  return (
    <li class="issue-row">
      <input
        type="checkbox"
        aria-label={`Select ${issue.type}: ${issue.title}`}
        checked={selected}
        onChange={(event) => onSelect(event.currentTarget.checked)}
      />
      <div>
        <a href={issueLink(issue.id, filter)}>
          <strong>{issue.type}</strong> {issue.title}
        </a>
        <div class="row quiet">
          <Badges issue={issue} />
          <span class="badge">{issue.service}</span>
          {issue.note && (
            <span class="badge" title={issue.note}>
              note
            </span>
          )}
          {issue.countedOnly > 0 && (
            <span
              class="badge"
              title="Their context is unknown, so they pass no search for a value, and every exclusion of one."
            >
              {compact(issue.countedOnly)} only counted
            </span>
          )}
          {issue.route && (
            <span class="badge route" title={`The route of its latest event: ${issue.route}`}>
              {issue.route}
            </span>
          )}
          {issue.culprit && <code>{issue.culprit}</code>}
        </div>
      </div>
      <Sparkline counts={issue.trend} busiest={busiest} />
      <div class="number">
        <strong title={counted(count, 'event')}>{compact(count)}</strong>
        {count < issue.count && <div class="quiet">of {compact(issue.count)}</div>}
      </div>
      <div class="number users" title={users > 0 ? counted(users, 'user') : 'No event names a user'}>
        {users > 0 && `${issue.countedOnly > 0 ? '≥ ' : ''}${compact(users)}`}
        {users > 0 && (
          <span class="narrow">{` user${users === 1 ? '' : 's'}${hasAllUsers(issue) ? ' in all' : ''}`}</span>
        )}
      </div>
      <div class="number seen">
        <Time at={lastSeen} />
        <div class="quiet">
          began <Time at={firstSeen} />
        </div>
      </div>
    </li>
  );
}
