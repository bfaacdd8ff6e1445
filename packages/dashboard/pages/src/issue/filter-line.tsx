import type { VNode } from 'preact';
import type { IssueDetail } from '../api/shapes.ts';
import { issueLink } from '../navigation/links.ts';
import { counted, moment } from '../text/quantities.ts';

const WORDS: Record<string, string> = { q: 'search', firstRelease: 'new in' };

/** Says that the page shows only what passes the list's filter, and leads to the rest. */
export function FilterLine({ issue, filter }: { issue: IssueDetail; filter: URLSearchParams }): VNode {
  return (
    <div class="row card filter-line">
      <span>Only events with</span>
      {[...filter].map(([name, value]) => (
        <span key={name} class="badge">
          {WORDS[name] ?? name}{' '}
          <strong>{/^(since|until)$/.test(name) && value.includes('T') ? moment(value) : value}</strong>
        </span>
      ))}
      <a href={issueLink(issue.id)}>Show all {counted(issue.count, 'event')}</a>
    </div>
  );
}
