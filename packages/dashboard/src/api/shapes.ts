// What the HTTP API answers. The pages import these types, so this file holds nothing else. Times are ISO 8601 text,
// except a span's, which are milliseconds with a fraction. An error is problem details (RFC 9457).
import type { Span } from '../events/batch.ts';
import type { Issue, IssueState, Spread } from '../store/issue.ts';
import type { StoredEvent } from '../store/records.ts';

export type { IssueState, Span, Spread };

/** An issue. */
export interface ApiIssue extends Omit<Issue, 'firstSeen' | 'lastSeen'> {
  firstSeen: string;
  lastSeen: string;
  /** The issues that were merged into this one, itself included. */
  merged?: ApiIssue[];
}

/** An event. */
export interface ApiEvent extends Omit<StoredEvent, 'time' | 'rank' | 'wantedMaps' | 'carrier' | 'scene' | 'grouping'> {
  time: string;
}

/** Occurrences in equal steps of time. The last step holds the present. */
export interface Series {
  from: string;
  stepMs: number;
  counts: number[];
}

/**
 * `GET /api/issues?q=&state=&service=&environment=&release=&sort=&cursor=&limit=`. `q` holds words and `key:value`.
 * `state` is a state or several with commas, `open` includes regressed issues, and without it all are listed.
 * `sort` is `lastSeen` (the default), `firstSeen` or `count`.
 */
export interface IssueList {
  /** `trend` is the last 24 hours, an hour each. */
  issues: (ApiIssue & { trend: number[] })[];
  next: string | null;
  /** For the same filter, whatever the state. */
  states: Record<IssueState, number>;
}

/** `GET /api/issues/:id?range=24h|7d|30d`. `PATCH` with `{ state }` answers with the `ApiIssue`. */
export interface IssueDetail extends ApiIssue {
  series: Series;
  spread: Spread[];
}

/** `PATCH /api/issues` with `{ ids, state }`, and `POST /api/issues/unmerge` with `{ ids }`. */
export interface BulkChange {
  issues: ApiIssue[];
}

/** `GET /api/issues/:id/events?order=newest|oldest&limit=&cursor=`. */
export interface EventList {
  events: ApiEvent[];
  next: string | null;
}

/** `GET /api/events/:id`, with the ids of its neighbours in its issue. */
export interface EventDetail extends ApiEvent {
  older: string | null;
  newer: string | null;
  grouped: Explanation;
}

/** Why an event is in its issue. */
export interface Explanation {
  /** Each is the start of a sentence, and the text that ends it. */
  reasons: { says: string; value: string }[];
  /** Whether it arose in minified JavaScript that has no source map. */
  needsMaps: boolean;
}

/** `GET /api/traces/:traceId`. */
export interface Trace {
  spans: Span[];
  events: ApiEvent[];
  /** Whether the trace has later ones than an answer holds. */
  truncated: { spans: boolean; events: boolean };
}

/** `GET /api/overview`. Without a valid token it answers 401; `POST /api/session` with `{ token }` then sets a cookie. */
export interface Overview {
  services: string[];
  environments: string[];
  releases: string[];
  /** `--trace-url`, in which `{traceId}` stands for the id. */
  traceUrl: string | null;
  /** Whether senders need the ingest key. */
  ingestKey: boolean;
  version: string;
}

/** Something that the server has to be able to do. */
export type HealthPart = 'writing' | 'reading' | 'retention' | 'alerts';

/** `GET /api/health`. It is `failing` without writing or reading, and `degraded` with any other problem. */
export interface Health {
  status: 'ok' | 'degraded' | 'failing';
  problems: Partial<Record<HealthPart, string>>;
}
