import type { JsonSchemaType } from '@modelcontextprotocol/server';
import { Invalid } from '@tracefault/core';
import { check } from '../api/input.ts';
import { presentDetail, presentEvent, presentIssue, presentList, presentTrace } from '../api/present.ts';
import { CHANGE, FILTER_QUERY, LIST_QUERY, TRACE_PATH } from '../api/schemas.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { Store } from '../store/store.ts';
import { changeIssues } from '../triage/change.ts';
import { RANGES, readDetail, requireEvent } from '../triage/detail.ts';
import { listIssues } from '../triage/list.ts';
import { readTrace } from '../triage/trace.ts';
import { changeAnswer, issueAnswer, listAnswer, traceAnswer } from './answers.ts';

type Input = Record<string, unknown>;

/** A tool, which answers in Markdown. Its input has passed `properties`. */
interface Tool {
  name: string;
  description: string;
  properties: Record<string, JsonSchemaType>;
  required?: string[];
  changes?: boolean;
  run: (input: Input, store: Store) => Promise<string>;
}

const text = (description: string): JsonSchemaType => ({ type: 'string', description });

const FILTER = {
  q: text('Words, and key:value for any context, span or resource attribute. A minus excludes: -service:noisy.'),
  service: text('Only this service.'),
  environment: text('Only this environment, such as production.'),
  release: text('Only events of this release.'),
  firstRelease: text('Only issues that began in this release.'),
  since: text('An ISO 8601 time, or how long ago, such as 1h or 7d.'),
  until: text('As since.'),
};

/** Models fill in what they do not need with empty text. */
const given = (input: object): Record<string, string> =>
  Object.fromEntries(Object.entries(input).flatMap(([name, value]) => (value === '' ? [] : [[name, String(value)]])));

/** What an agent can do. Erasing is left to people. */
export const TOOLS: Tool[] = [
  {
    name: 'search_issues',
    description: 'Lists issues, each of which is one bug. An error id or a trace id as q finds its event.',
    properties: {
      ...FILTER,
      state: {
        enum: ['open', 'regressed', 'resolved', 'muted', 'all'],
        description: 'By default open, which includes regressed.',
      },
      sort: { enum: ['lastSeen', 'firstSeen', 'count', 'users'], description: 'By default lastSeen.' },
      limit: { type: 'integer', minimum: 1, maximum: 50, description: 'By default 20.' },
      cursor: text('The cursor that the page before gave.'),
    },
    async run({ state = 'open', limit = 20, ...input }: Input, store: Store): Promise<string> {
      const { state: states, cursor, ...query } = check(LIST_QUERY, given({ ...input, limit, state }));
      return listAnswer(presentList(await listIssues(withMerges(store), { ...query, states, from: cursor })));
    },
  },
  {
    name: 'get_issue',
    description: 'Reads an issue: its figures, and one event with its cause tree, source lines, breadcrumbs and trace.',
    properties: {
      id: text("The issue's id."),
      eventId: text('By default, the latest event that passes the filters.'),
      ...FILTER,
    },
    required: ['id'],
    async run(input: Input, stored: Store): Promise<string> {
      const store = withMerges(stored);
      const { id, eventId } = given(input);
      const asked = check(FILTER_QUERY, given(input));
      const detail = await readDetail(store, id!, asked, RANGES['24h']);
      const filter = detail.passing;
      const latest = filter && !eventId ? await store.listEvents(detail.id, { order: 'newest', limit: 1, filter }) : [];
      const event = eventId ? await requireEvent(store, eventId) : latest[0];
      if (event && event.issueId !== detail.id)
        throw new Invalid(`the event ${event.id} is of the issue ${event.issueId}`);
      const trace = event?.traceId ? presentTrace(await readTrace(store, event.traceId)) : { spans: [], events: [] };
      return issueAnswer(presentDetail(detail), event && presentEvent(event), trace);
    },
  },
  {
    name: 'get_trace',
    description: 'Reads the spans of one request across services, with their attributes and errors.',
    properties: { traceId: text('32 hex digits.') },
    required: ['traceId'],
    async run(input: Input, store: Store): Promise<string> {
      return traceAnswer(presentTrace(await readTrace(withMerges(store), check(TRACE_PATH, input).traceId)));
    },
  },
  {
    name: 'update_issue',
    description: "Changes an issue's state, its note, or both.",
    properties: {
      id: text("The issue's id."),
      state: { enum: ['open', 'resolved', 'muted'] },
      inNextRelease: {
        type: 'boolean',
        description: 'With resolved: the fix is not deployed, so known releases do not reopen it.',
      },
      until: text('With muted: an ISO 8601 time, or how long, such as 1d.'),
      forEvents: { type: 'integer', minimum: 1, description: 'With muted: for this many more events.' },
      note: text('Plain text for teammates. It replaces the present note.'),
    },
    required: ['id'],
    changes: true,
    async run({ id, ...change }: Input, store: Store): Promise<string> {
      const [issue] = await changeIssues(store, [id as string], check(CHANGE, change));
      return changeAnswer(presentIssue(issue!));
    },
  },
];
