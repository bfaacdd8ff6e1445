import { platformOf } from '../events/platform.ts';
import type { MergedIssue } from '../merges/combine.ts';
import type { StoredEvent } from '../store/records.ts';
import { eventsLeft } from '../store/rules/state.ts';
import type { Detail } from '../triage/detail.ts';
import type { List, Matched } from '../triage/list.ts';
import type { ReadTrace } from '../triage/trace.ts';
import { toCursor } from './schemas.ts';
import type { ApiEvent, ApiIssue, ApiMatched, IssueDetail, IssueList, Trace } from './shapes.ts';

const toIso = (time: number): string => new Date(time).toISOString();

function presentMatched<Seen extends Matched>(seen: Seen): Omit<Seen, 'firstSeen' | 'lastSeen'> & ApiMatched {
  return { ...seen, firstSeen: toIso(seen.firstSeen), lastSeen: toIso(seen.lastSeen) };
}

/** An issue as the API shows it. */
export function presentIssue({ merged, condition = {}, ...issue }: MergedIssue): ApiIssue {
  delete issue.chosenAt;
  delete issue.lacksWords;
  delete issue.isExcluded;
  return {
    ...presentMatched(issue),
    inNextRelease: condition.releases && true,
    until: condition.until === undefined ? undefined : toIso(condition.until),
    forEvents: condition.forEvents && eventsLeft(condition, issue.count),
    merged: merged?.map(presentIssue),
  };
}

/** The list as the API shows it. */
export function presentList({ issues, next, states, found }: List): IssueList {
  return {
    issues: issues.map(({ matched, trend, place, ...issue }) => ({
      ...presentIssue(issue),
      matched: matched && presentMatched(matched),
      trend,
      cursor: toCursor(place)!,
    })),
    next: toCursor(next),
    states,
    found: found && { traceId: found.traceId, issueId: found.first?.issueId, eventId: found.first?.id },
  };
}

/** An issue's figures as the API shows them. */
export function presentDetail({ matched, series, spread, spreadOver, ...issue }: Detail): IssueDetail {
  delete issue.passing;
  const figures = { matched: matched && presentMatched(matched), series: { ...series, from: toIso(series.from) } };
  return { ...presentIssue(issue), ...figures, spread, spreadOver };
}

/** A page of a trace as the API shows it. */
export function presentTrace({ spans, events, truncated, firstFailure }: ReadTrace, skippedSpans = 0): Trace {
  const next = toCursor(truncated.spans ? { value: skippedSpans + spans.length, id: '' } : undefined);
  return { spans, events: events.map(presentEvent), firstFailure: firstFailure?.id, truncated, next };
}

/** An event as the API shows it, without the store's bookkeeping. */
export function presentEvent(event: StoredEvent): ApiEvent {
  const platform = platformOf(event.resource.attributes, event.spanAttributes, event.facets);
  const shown: ApiEvent & Partial<Omit<StoredEvent, 'time'>> = { ...event, time: toIso(event.time), platform };
  delete shown.rank;
  delete shown.wantedMaps;
  delete shown.nextSpanId;
  delete shown.carrier;
  delete shown.scene;
  delete shown.grouping;
  delete shown.recordId;
  return shown;
}
