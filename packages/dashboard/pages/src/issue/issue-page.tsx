import type { VNode } from 'preact';
import type { EventList, IssueDetail } from '../api/shapes.ts';
import { LIVE_MS, useApi } from '../api/use-api.ts';
import { Badges } from '../controls/badges.tsx';
import { Choice } from '../controls/choice.tsx';
import { Notice } from '../controls/notice.tsx';
import { Pending } from '../controls/pending.tsx';
import { StateButtons } from '../controls/state-buttons.tsx';
import { Time } from '../controls/time.tsx';
import { EventView } from '../event/event-view.tsx';
import { here, listLink } from '../navigation/links.ts';
import { navigate } from '../navigation/location.ts';
import { useTitle } from '../navigation/use-title.ts';
import { Chart } from './chart.tsx';
import { MergedParts } from './merged-parts.tsx';
import { Spreads } from './spreads.tsx';

const RANGES: [string, string][] = [
  ['24h', '24 hours'],
  ['7d', '7 days'],
  ['30d', '30 days'],
];

/** One issue. Its numbers are live, and the event that is being read stays put. */
export function IssuePage({ id, query }: { id: string; query: URLSearchParams }): VNode {
  const range = query.get('range') ?? '24h';
  const wanted = query.get('event') ?? 'newest';
  const detail = useApi<IssueDetail>(`/issues/${id}?range=${encodeURIComponent(range)}`, LIVE_MS);
  const end = useApi<EventList>(`/issues/${id}/events?limit=1&order=${wanted === 'oldest' ? wanted : 'newest'}`);
  const eventId = wanted === 'newest' || wanted === 'oldest' ? end.data?.events[0]?.id : wanted;
  const issue = detail.data;
  useTitle(issue?.title ?? 'Issue');
  if (!issue) return <Pending page of={detail} what="issue" />;

  const reload = (): void => {
    detail.reload();
    end.reload();
  };
  const event = (): VNode => {
    if (eventId) return <EventView id={eventId} count={issue.count} onLatest={end.reload} />;
    if (!end.data) return <Pending of={end} what="event" />;
    return (
      <Notice title="Its events have expired">
        <p>Counts are kept for longer than events.</p>
      </Notice>
    );
  };

  return (
    <>
      <div class="page-head">
        <div>
          <div class="row">
            <strong class="danger">{issue.type}</strong>
            <a class="badge" href={listLink({ service: issue.service })}>
              {issue.service}
            </a>
            <span class="row" role="status">
              <Badges issue={issue} />
            </span>
          </div>
          <h1 title={issue.title}>{issue.title || issue.type}</h1>
          {issue.culprit && <code class="quiet">{issue.culprit}</code>}
          {detail.error && (
            <p role="alert" class="danger">
              Not updating. {detail.error.message}
            </p>
          )}
        </div>
        <StateButtons issues={[issue]} onChanged={detail.reload} />
      </div>
      <div class="columns">
        <div class="stack">{event()}</div>
        <div class="stack">
          <section class="card">
            <dl class="figures">
              <div>
                <dt>Events</dt>
                <dd>{issue.count.toLocaleString('en')}</dd>
              </div>
              <div>
                <dt>Last seen</dt>
                <dd>
                  <Time at={issue.lastSeen} />
                </dd>
              </div>
              <div>
                <dt>First seen</dt>
                <dd>
                  <Time at={issue.firstSeen} />
                </dd>
              </div>
            </dl>
            <div class="row spaced">
              <h2>Over time</h2>
              <Choice
                label="Time range"
                value={range}
                options={RANGES}
                onChoose={(to) => navigate(here({ range: to }))}
              />
            </div>
            <Chart series={issue.series} />
          </section>
          {issue.merged && <MergedParts id={issue.id} parts={issue.merged} onChanged={reload} />}
          {issue.spread.length > 0 && <Spreads spreads={issue.spread} />}
        </div>
      </div>
    </>
  );
}
