// What the HTTP API answers. The pages import these types, so this file holds nothing else. Times are ISO 8601 text,
// except a span's, which are milliseconds with a fraction. An error is problem details (RFC 9457).
import type { Span } from '../events/batch.ts';
import type { Platform } from '../events/platform.ts';
import type { Erased } from '../store/erasure.ts';
import type { Issue, IssueState, Spread } from '../store/issue.ts';
import type { StoredEvent } from '../store/records.ts';

export type { Erased, IssueState, Platform, Span, Spread };

/** An issue. */
export interface ApiIssue extends Omit<Issue, 'firstSeen' | 'lastSeen' | 'condition' | 'chosenAt'> {
  firstSeen: string;
  lastSeen: string;
  /** Set while it is resolved in the next release. */
  inNextRelease?: true;
  /** While it is muted: when that ends, or after how many more events. */
  until?: string;
  forEvents?: number;
  /** The issues that were merged into this one, itself included. */
  merged?: ApiIssue[];
}

/** The occurrences of an issue that pass a filter. A list that is not sorted by `users` may leave that out. */
export interface ApiMatched {
  count: number;
  firstSeen: string;
  lastSeen: string;
  users?: number;
}

/** An event. */
export interface ApiEvent extends Omit<
  StoredEvent,
  'time' | 'rank' | 'wantedMaps' | 'nextSpanId' | 'carrier' | 'scene' | 'grouping' | 'recordId'
> {
  time: string;
  platform: Platform;
}

/** Occurrences in equal steps of time. The last step holds the present. */
export interface Series {
  from: string;
  stepMs: number;
  counts: number[];
}

/**
 * `GET /api/issues?state=&sort=&ids=&cursor=&limit=`, and a filter: `q=&service=&environment=&release=&firstRelease=&since=&until=`.
 * `state` is a state or several with commas, `open` includes regressed issues, and without it all are listed.
 * `sort` is `lastSeen` (the default), `firstSeen`, `count` or `users`.
 */
export interface IssueList {
  /** `trend` is the last 24 hours, an hour each. `cursor` starts a page after the issue. */
  issues: (ApiIssue & { trend: number[]; matched?: ApiMatched; cursor: string })[];
  next: string | null;
  /** For the same filter, whatever the state. */
  states: Record<IssueState, number>;
  /** Set if `q` is the id of an event, or of a trace. For a trace it names the first failure, if there is one. */
  found?: { issueId?: string; eventId?: string; traceId?: string };
}

/** `GET /api/issues/:id?range=24h|7d|30d`, and a filter. `PATCH` answers with the `ApiIssue`, and `DELETE` with `Erased`. */
export interface IssueDetail extends ApiIssue {
  series: Series;
  spread: Spread[];
  /** With a filter: null if nothing passes it. */
  matched?: (ApiMatched & Pick<Issue, 'firstRelease' | 'lastRelease'>) | null;
  /** Set when the spreads of context are of only so many events: the latest that pass the filter. */
  spreadOver?: number;
}

/** `PATCH /api/issues` with `{ ids, state }`, and `POST /api/issues/unmerge` with `{ ids }`. */
export interface BulkChange {
  issues: ApiIssue[];
}

/** `GET /api/issues/:id/events?order=newest|oldest&limit=&cursor=`, and a filter. */
export interface EventList {
  events: ApiEvent[];
  next: string | null;
}

/** `GET /api/events/:id`, with the ids of its neighbours in its issue, among those that pass a filter. */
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

/** `GET /api/traces/:traceId?cursor=`. */
export interface Trace {
  spans: Span[];
  events: ApiEvent[];
  /** The id of the error that has failed the request. */
  firstFailure?: string;
  /** Whether the trace has more than an answer holds. */
  truncated: { spans: boolean; events: boolean };
  /** The cursor of the later spans. */
  next: string | null;
}

/** `GET /api/overview`. Without a valid token it answers 401; `POST /api/session` with `{ token }` then sets a cookie. */
export interface Overview {
  services: string[];
  environments: string[];
  releases: string[];
  /** `--trace-url`, in which `{traceId}` stands for the id. */
  traceUrl: string | null;
  /** `--source-url`. */
  sourceUrl: string | null;
  /** Whether people have to sign in. */
  hasToken: boolean;
  /** The key that senders need, if they need one. */
  ingestKey: string | false;
  version: string;
}

/** Something that the server has to be able to do. */
export type HealthPart = 'writing' | 'reading' | 'retention' | 'alerts';

/** `GET /api/health`. It is `failing` without writing or reading, and `degraded` with any other problem. */
export interface Health {
  status: 'ok' | 'degraded' | 'failing';
  problems: Partial<Record<HealthPart, string>>;
}
