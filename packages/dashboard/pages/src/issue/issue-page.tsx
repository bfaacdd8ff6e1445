import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { EventList, IssueDetail } from '../api/shapes.ts';
import { LIVE_MS, useApi } from '../api/use-api.ts';
import { Badges } from '../controls/badges.tsx';
import { Choice } from '../controls/choice.tsx';
import { EraseDialog } from '../controls/erase-dialog.tsx';
import { Notice } from '../controls/notice.tsx';
import { Pending } from '../controls/pending.tsx';
import { StateButtons } from '../controls/state-buttons.tsx';
import { EventView } from '../event/event-view.tsx';
import { HOME, filterOf, here, listLink } from '../navigation/links.ts';
import { navigate } from '../navigation/location.ts';
import { useTitle } from '../navigation/use-title.ts';
import { counted } from '../text/quantities.ts';
import { Chart } from './chart.tsx';
import { Figures } from './figures.tsx';
import { FilterLine } from './filter-line.tsx';
import { MergedParts } from './merged-parts.tsx';
import { Note } from './note.tsx';
import { Spreads } from './spreads.tsx';

const RANGES: [string, string][] = [
  ['24h', '24 hours'],
  ['7d', '7 days'],
  ['30d', '30 days'],
];

/** The shortest range that reaches back to a time, or to the start of a filter such as `7d`. */
function rangeFor(time: string | null | undefined): string {
  const days = Number(/^(\d+)d$/.exec(time ?? '')?.[1] ?? (Date.now() - Date.parse(time ?? '')) / 86_400_000);
  if (days > 7) return '30d';
  return days > 1 ? '7d' : '24h';
}

interface Props {
  id: string;
  query: URLSearchParams;
  sourceUrl?: string | null;
}

/** One issue, as far as it passes the filter. Its numbers are live, and the event that is being read stays put. */
export function IssuePage({ id, query, sourceUrl }: Props): VNode {
  const [isErasing, setIsErasing] = useState(false);
  const filter = filterOf(query);
  const [lastSeen, setLastSeen] = useState<string>();
  const range = query.get('range') ?? rangeFor(filter.get('since') ?? lastSeen);
  const wanted = query.get('event') ?? 'newest';
  const order = wanted === 'oldest' ? wanted : 'newest';
  const detail = useApi<IssueDetail>(`/issues/${id}?range=${encodeURIComponent(range)}&${filter.toString()}`, LIVE_MS);
  const end = useApi<EventList>(`/issues/${id}/events?limit=1&order=${order}&${filter.toString()}`);
  // The event that is shown stays while another is looked up.
  const eventId = useRef<string | undefined>(undefined);
  const isAtEnd = wanted === 'newest' || wanted === 'oldest';
  const isLookingUp = isAtEnd && end.stale;
  if (!isLookingUp) eventId.current = isAtEnd ? end.data?.events[0]?.id : wanted;
  const issue = detail.data;
  // The chart of an issue that has been quiet would begin empty.
  useEffect(() => setLastSeen(filter.has('until') ? undefined : (issue?.matched ?? issue)?.lastSeen), [issue]);
  useTitle(issue?.title ?? 'Issue');
  if (!issue) return <Pending page of={detail} what="issue" />;

  const reload = (): void => {
    detail.reload();
    end.reload();
  };
  // Somebody may have merged this issue into another, so the event's being elsewhere is first checked with the server.
  async function leaveEvent(itsIssueId: string): Promise<void> {
    const present = await request<IssueDetail>(`/issues/${id}`).catch(() => undefined);
    if (present && present.id !== itsIssueId) navigate(here({ event: null }), { replaces: true });
    reload();
  }
  const event = (): VNode => {
    if (eventId.current) {
      const handlers = { onLatest: end.reload, onElsewhere: (itsIssueId: string) => void leaveEvent(itsIssueId) };
      return (
        <EventView
          key={issue.merged?.length}
          id={eventId.current}
          {...{ issue, filter, sourceUrl, isLookingUp, ...handlers }}
        />
      );
    }
    if (!end.data || isLookingUp) return <Pending of={end} what="event" />;
    return (
      <Notice title={issue.matched === null ? 'No event passes the filter' : 'Its events are gone'}>
        {issue.matched !== null && <p>Counts are kept for longer than events.</p>}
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
        <StateButtons issues={[issue]} onChanged={detail.reload}>
          <button class="danger" onClick={() => setIsErasing(true)}>
            Erase this issue…
          </button>
        </StateButtons>
      </div>
      {isErasing && (
        <EraseDialog
          title="Erase this issue?"
          path={`/issues/${id}`}
          onErased={() => navigate(HOME, { replaces: true })}
          onClose={() => setIsErasing(false)}
        >
          <p>
            This erases all of its {counted(issue.count, 'event')}, in every environment. If the error happens again, it
            is a new issue.
          </p>
        </EraseDialog>
      )}
      {filter.size > 0 && <FilterLine issue={issue} filter={filter} />}
      <div class="columns">
        <Note id={id} note={issue.note} onChanged={detail.reload} />
        <div class="stack event">{event()}</div>
        <div class="stack">
          <section class="card">
            <Figures issue={issue} filter={filter} />
            <div class="row spaced">
              <h2>Over time</h2>
              <Choice
                label="Time range"
                value={range}
                options={RANGES}
                onChoose={(to) => navigate(here({ range: to }), { replaces: true })}
              />
            </div>
            <Chart series={issue.series} />
          </section>
          {issue.merged && <MergedParts id={issue.id} parts={issue.merged} onChanged={reload} />}
          {(issue.spread.length > 0 || issue.countedOnly > 0) && <Spreads issue={issue} />}
        </div>
      </div>
    </>
  );
}
