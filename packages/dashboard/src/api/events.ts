import { NotFound } from '@tracefault/core';
import { Hono } from 'hono';
import { requireIssue } from '../merges/change.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import { LIMITS } from '../store/limits.ts';
import type { StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { check, readQuery } from './input.ts';
import { explain } from './explain.ts';
import { presentEvent } from './present.ts';
import { EVENTS_QUERY, TRACE_PATH, toCursor } from './schemas.ts';
import type { EventDetail, EventList, Trace } from './shapes.ts';

/** The routes that show events and traces. */
export function eventRoutes(stored: Store): Hono<NodeEnv> {
  const store = withMerges(stored);

  async function neighbour({ issueId, time, id }: StoredEvent, order: 'newest' | 'oldest'): Promise<string | null> {
    const [event] = await store.listEvents(issueId, { order, limit: 1, from: { time, id } });
    return event?.id ?? null;
  }

  return new Hono<NodeEnv>()
    .get('/issues/:id/events', async (c) => {
      const { order, limit, cursor } = readQuery(c, EVENTS_QUERY);
      const issue = await requireIssue(store, c.req.param('id'));
      const from = cursor && { time: cursor.value, id: cursor.id };
      const found = await store.listEvents(issue.id, { order, limit: limit + 1, from });
      const last = found.length > limit ? found[limit - 1] : undefined;
      const next = toCursor(last && { value: last.time, id: last.id });
      return c.json({ events: found.slice(0, limit).map(presentEvent), next } satisfies EventList);
    })
    .get('/events/:id', async (c) => {
      const event = await store.getEvent(c.req.param('id'));
      if (!event) throw new NotFound(`there is no event ${c.req.param('id')}; it may have passed the retention`);
      const [older, newer] = await Promise.all([neighbour(event, 'newest'), neighbour(event, 'oldest')]);
      return c.json({ ...presentEvent(event), older, newer, grouped: explain(event) } satisfies EventDetail);
    })
    .get('/traces/:traceId', async (c) => {
      const { spans, events } = await store.getTrace(check(TRACE_PATH, c.req.param()).traceId);
      return c.json({
        spans: spans.slice(0, LIMITS.traceSpans),
        events: events.slice(0, LIMITS.traceEvents).map(presentEvent),
        truncated: { spans: spans.length > LIMITS.traceSpans, events: events.length > LIMITS.traceEvents },
      } satisfies Trace);
    });
}
