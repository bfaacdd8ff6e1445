import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { USER_KEYS } from '../../../src/store/rules/user-keys.ts';
import { toMarkdown } from '../../../src/views/markdown.ts';
import { platformNames } from '../../../src/views/wording.ts';
import { workFacts } from '../../../src/views/work.ts';
import type { ApiIssue, EventDetail } from '../api/shapes.ts';
import { LIVE_MS, useApi } from '../api/use-api.ts';
import { CopyButton } from '../controls/copy-button.tsx';
import { Fields } from '../controls/fields.tsx';
import { Pending } from '../controls/pending.tsx';
import { here, issueLink, traceLink } from '../navigation/links.ts';
import { Breadcrumbs } from './breadcrumbs.tsx';
import { CauseTree } from './cause-tree.tsx';
import { Grouping } from './grouping.tsx';
import { Omissions } from './omissions.tsx';
import { RequestLine } from './request-line.tsx';
import { SourceLinks, createSourceLinker } from './source-link.ts';
import { Stepper } from './stepper.tsx';

interface Props {
  id: string;
  issue: ApiIssue;
  /** What its neighbours must pass. */
  filter: URLSearchParams;
  sourceUrl?: string | null;
  /** Whether the event that is to take its place is being looked up. */
  isLookingUp: boolean;
  /** Asks for the event at the end of the issue to be looked up again. */
  onLatest: () => void;
  /** Is called if it belongs to another issue, as after a merge was undone. */
  onElsewhere: (issueId: string) => void;
}

/** One occurrence, in full. It is live, since it may get a newer neighbour, or be erased. */
export function EventView({ id, issue, filter, sourceUrl, isLookingUp, onLatest, onElsewhere }: Props): VNode {
  const loading = useApi<EventDetail>(`/events/${encodeURIComponent(id)}?${filter.toString()}`, LIVE_MS);
  const event = loading.data;
  const isStale = loading.stale || isLookingUp;
  const isGone = loading.error?.status === 404;
  useEffect(() => {
    if (event) loading.reload();
  }, [issue.count, issue.id]);
  useEffect(() => {
    if (isGone) onLatest();
    else if (event && !loading.stale && event.issueId !== issue.id) onElsewhere(event.issueId);
  }, [event, isGone]);
  if (event?.issueId !== issue.id) {
    const latest = <a href={here({ event: null })}>Show the latest event</a>;
    return <Pending of={loading} what="event" instead={latest} />;
  }
  const { report, resource, traceId } = event;
  const around = Object.entries({ ...resource.attributes, ...event.spanAttributes });
  const user = Object.fromEntries(around.filter(([key]) => USER_KEYS.includes(key)));

  return (
    <>
      <section class="card" aria-busy={isStale}>
        <div class="row spaced">
          <div class="row">
            <h2>Event</h2>
            <span class="quiet">
              {[
                new Date(event.time).toLocaleString(),
                resource.release,
                resource.environment,
                event.count > 1 && `${(event.count - 1).toLocaleString('en')} more were only counted`,
              ]
                .filter(Boolean)
                .join(' · ')}
            </span>
          </div>
          <Stepper event={event} isStale={isStale} onLatest={onLatest} />
        </div>
        <div class="row platform">
          {[...workFacts(report.context), ...platformNames(event.platform)].map((name) => (
            <span key={name} class="badge">
              {name}
            </span>
          ))}
        </div>
        {event.body && (
          <>
            <h3>Log message</h3>
            <pre>{event.body}</pre>
          </>
        )}
        {traceId && <RequestLine key={event.id} event={event} traceId={traceId} />}
        <Fields of={{ ...user, ...report.context }} facets={{ ...user, ...event.facets }} />
        <div class="row event-actions">
          {traceId ? (
            <a class="button" href={traceLink(traceId)}>
              View trace
            </a>
          ) : (
            <span class="quiet">Not part of a trace</span>
          )}
          <CopyButton
            label="Copy as Markdown"
            text={() => toMarkdown(event, location.origin + issueLink(event.issueId, event.id))}
          />
        </div>
      </section>
      <section class="card" key={event.id}>
        <h2>Cause tree</h2>
        <SourceLinks.Provider value={createSourceLinker(sourceUrl, event)}>
          <CauseTree layers={report.layers} facets={event.facets} />
        </SourceLinks.Provider>
        {event.stacktrace && (
          <>
            <h3>Stack text, as it came</h3>
            <pre>{event.stacktrace}</pre>
          </>
        )}
        <Omissions event={event} />
      </section>
      {!!report.breadcrumbs?.length && <Breadcrumbs crumbs={report.breadcrumbs} until={Date.parse(event.time)} />}
      <Grouping event={event} />
      <section class="card">
        <h2>Sender</h2>
        <details>
          <summary>Ids and resource attributes</summary>
          <Fields
            list
            of={{ 'event id': event.id, ...(traceId && { 'trace id': traceId }), ...resource.attributes }}
            facets={resource.attributes}
          />
        </details>
        {event.spanAttributes && (
          <details>
            <summary>Span attributes</summary>
            <Fields list of={event.spanAttributes} facets={event.spanAttributes} />
          </details>
        )}
      </section>
    </>
  );
}
