import { Invalid } from '@tracefault/core';
import { Hono } from 'hono';
import { requireIssue } from '../merges/change.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { Store } from '../store/store.ts';
import { narrow, requireEvent } from '../triage/detail.ts';
import { eraseValue } from '../triage/erase.ts';
import { parsePair } from '../triage/parse-search.ts';
import { isFiltered } from '../triage/readings.ts';
import { selectIssues } from '../triage/select.ts';
import { readTrace } from '../triage/trace.ts';
import { check, readQuery } from './input.ts';
import { explain } from './explain.ts';
import { presentEvent, presentTrace } from './present.ts';
import { ERASE_QUERY, EVENTS_QUERY, FILTER_QUERY, TRACE_PATH, TRACE_QUERY, toCursor } from './schemas.ts';
import type { EventDetail, EventList } from './shapes.ts';

/** The routes that show and erase events and traces. */
export function eventRoutes(stored: Store): Hono {
  return new Hono()
    .get('/issues/:id/events', async (c) => {
      const store = withMerges(stored);
      const { order, limit, cursor, ...asked } = readQuery(c, EVENTS_QUERY);
      const issue = await requireIssue(store, c.req.param('id'));
      const filter = (await narrow(store, issue, asked))?.events;
      const from = cursor && { time: cursor.value, id: cursor.id };
      const found = filter ? await store.listEvents(issue.id, { order, limit: limit + 1, from, filter }) : [];
      const last = found.length > limit ? found[limit - 1] : undefined;
      const next = toCursor(last && { value: last.time, id: last.id });
      return c.json({ events: found.slice(0, limit).map(presentEvent), next } satisfies EventList);
    })
    .get('/events/:id', async (c) => {
      const store = withMerges(stored);
      const asked = readQuery(c, FILTER_QUERY);
      const event = await requireEvent(store, c.req.param('id'));
      const filter = isFiltered(asked) ? (await selectIssues(store, asked, [event.issueId]))[0]?.events : {};
      async function neighbour(order: 'newest' | 'oldest'): Promise<string | null> {
        const [found] = filter ? await store.listEvents(event.issueId, { order, limit: 1, from: event, filter }) : [];
        return found?.id ?? null;
      }
      const [older, newer] = await Promise.all([neighbour('newest'), neighbour('oldest')]);
      return c.json({ ...presentEvent(event), older, newer, grouped: explain(event) } satisfies EventDetail);
    })
    .delete('/events', async (c) => {
      const pair = parsePair(readQuery(c, ERASE_QUERY).q);
      if (!pair) throw new Invalid('"q" must be one key:value, such as userId:42; put a value with spaces in quotes');
      return c.json(await eraseValue(stored, pair));
    })
    .get('/traces/:traceId', async (c) => {
      const { traceId } = check(TRACE_PATH, c.req.param());
      const skipped = readQuery(c, TRACE_QUERY).cursor?.value ?? 0;
      return c.json(presentTrace(await readTrace(withMerges(stored), traceId, skipped), skipped));
    });
}
