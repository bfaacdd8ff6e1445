import type { VNode } from 'preact';
import type { IssueDetail } from '../api/shapes.ts';
import { Time } from '../controls/time.tsx';
import { listLink } from '../navigation/links.ts';

/** How many, how many users, when and in which releases. They follow the filter. */
export function Figures({ issue, filter }: { issue: IssueDetail; filter: URLSearchParams }): VNode {
  const seen = issue.matched === undefined ? issue : issue.matched;
  const { users = 0, firstRelease, lastRelease } = seen ?? {};
  // Beyond an environment, users are counted in the events that are kept.
  const isFromEvents = ['q', 'release', 'since', 'until'].some((name) => filter.has(name));
  const mayBeMore = issue.countedOnly > 0 || (isFromEvents && (issue.spreadOver ?? Infinity) < (seen?.count ?? 0));
  const figures = {
    Events: (seen?.count ?? 0).toLocaleString('en'),
    Users: users > 0 ? `${mayBeMore ? '≥ ' : ''}${users.toLocaleString('en')}` : 'unknown',
    'First seen': seen && <Time at={seen.firstSeen} />,
    'Last seen': seen && <Time at={seen.lastSeen} />,
    'First release': firstRelease ? (
      <a href={listLink({ [firstRelease === issue.firstRelease ? 'firstRelease' : 'release']: firstRelease })}>
        {firstRelease}
      </a>
    ) : (
      lastRelease && 'none'
    ),
    'Last release': lastRelease ? (
      <a href={listLink({ release: lastRelease })}>{lastRelease}</a>
    ) : (
      firstRelease && 'none'
    ),
  };
  return (
    <dl class="figures">
      {Object.entries(figures).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
