import type { Span } from '../events/batch.ts';
import type { Erased, Erasure } from './erasure.ts';
import type { EventFilter, LabelCount, ListedOutline, Match, WordFilter } from './filter.ts';
import type { Alert, Chosen, Issue, Merge, Spread } from './issue.ts';
import type { IssueKey, MapKey, SpanKey, StoredEvent, StoredMap } from './records.ts';

/** How much is kept. */
export interface Retention {
  /** For events and the spans of their traces. Counts stay, and so do each issue's first, latest and a spread of events. */
  days: number;
  /** Past this size, the services that use most give up their oldest events and issues. */
  bytes: number;
  /** For an issue without a new event. By default issues stay. */
  issueDays?: number;
}

/** How often an engine can bear some calls. */
export interface Pace {
  /** The pause between two runs of `expire`. */
  expireMs: number;
  /** The pause between two looks at every issue's rate. */
  spikesMs: number;
  /** The average pause between two appends of few records. */
  appendMs: number;
}

/**
 * Where the dashboard keeps everything. It takes batched appends and answers whole queries, so that a column store fits
 * behind it. Every call is safe to repeat, and rejects with an `Unavailable` when the store fails. Times are
 * milliseconds since the epoch.
 */
export interface Store {
  readonly pace: Pace;

  /**
   * Resolves once all of it is durable. Events with one id are one event, in whatever order and however often they
   * come: the one of the highest `rank` is kept, and it counts once, in that one's issue.
   */
  append(batch: { events: readonly StoredEvent[]; spans: readonly Span[]; keys?: readonly IssueKey[] }): Promise<void>;
  /** Those of some keys that belong to an issue. */
  findKeys(keys: readonly string[]): Promise<IssueKey[]>;

  /** Every issue, or those of some, in no order. */
  listOutlines(filter?: WordFilter, ids?: readonly string[]): Promise<ListedOutline[]>;
  /** Those of some issues that exist, in no order. */
  getIssues(ids: readonly string[]): Promise<Issue[]>;
  getIssue(id: string): Promise<Issue | undefined>;
  /** The issues with an occurrence that passes a filter, among all or some. */
  matchIssues(filter: EventFilter, ids?: readonly string[]): Promise<Match[]>;
  /** Those of some ids that have an issue. */
  findIssues(ids: readonly string[]): Promise<string[]>;
  /** How many issues of each service were first seen since a whole hour. */
  countNewIssues(since: number): Promise<Map<string, number>>;
  /** Occurrences of each issue in `buckets` steps of `stepMs` from `from`. Both are whole hours. */
  countOverTime(
    ids: readonly string[],
    from: number,
    stepMs: number,
    buckets: number,
    filter?: EventFilter,
  ): Promise<Record<string, number[]>>;
  /** How the occurrences of some issues spread over environments and releases. */
  countLabels(ids: readonly string[], filter?: EventFilter): Promise<LabelCount[]>;
  /** How many different users each group of issues has had. With a filter beyond an environment, in its kept events. */
  countUsers(groups: readonly (readonly string[])[], filter?: EventFilter): Promise<number[]>;
  /** How all of an issue's events spread over context values. */
  getSpread(id: string): Promise<Spread[]>;
  /** The facets of the latest kept events of some issues that pass a filter. */
  listFacets(ids: readonly string[], filter: EventFilter, limit: number): Promise<Record<string, string>[]>;
  /** The releases that a service's issues have happened in. An empty text stands for none. */
  listReleases(service: string): Promise<string[]>;
  /** The values that the list can be filtered by. */
  listChoices(): Promise<{ services: string[]; environments: string[]; releases: string[] }>;
  /** Gives each of some issues a state. Ids without an issue are passed over. */
  setStates(states: readonly (Chosen & { id: string })[]): Promise<void>;
  /** An empty note takes it away. */
  setNote(id: string, note: string): Promise<void>;
  /** Deletes events with all that was made from them, and the spans of their traces, from the disk too. */
  erase(what: Erasure): Promise<Erased>;
  listMerges(): Promise<Merge[]>;
  /** Replaces what is known of these issues' merges. */
  putMerges(merges: readonly Merge[]): Promise<void>;

  /** The events of an issue, or of several, that are still kept. `from` starts after that event, in the given order. */
  listEvents(
    issueId: string | readonly string[],
    query: { order: 'newest' | 'oldest'; limit: number; from?: Pick<StoredEvent, 'time' | 'id'>; filter?: EventFilter },
  ): Promise<StoredEvent[]>;
  getEvent(id: string): Promise<StoredEvent | undefined>;
  /** A trace's spans and events, oldest first, and at most one more of each than `LIMITS` shows. */
  getTrace(traceId: string): Promise<{ spans: Span[]; events: StoredEvent[] }>;
  /** Those of some spans that are stored. */
  findSpans(keys: readonly SpanKey[]): Promise<Span[]>;
  /** The events that wait for one of these spans. Any that came longer ago than spans wait may be left out. */
  listEventsAwaiting(keys: readonly SpanKey[]): Promise<StoredEvent[]>;

  /** Keeps a source map under each of its keys, in place of any that was there. */
  putMap(map: StoredMap): Promise<void>;
  getMap(key: MapKey): Promise<StoredMap | undefined>;
  /** Events that have one of `keys` in `wantedMaps`, in the order of their ids, from after the id `after`. */
  listEventsWanting(keys: readonly MapKey[], limit: number, after?: string): Promise<StoredEvent[]>;

  /**
   * The new and regressed issues for which `markAlerted` has not been called. Services take turns, each with its oldest
   * first. With `environments`, only what happened in those counts.
   */
  listDueAlerts(limit: number, skippedServices?: readonly string[], environments?: readonly string[]): Promise<Alert[]>;
  /** Those of some keys for which `markAlerted` has been called. */
  findAlerted(keys: readonly string[]): Promise<string[]>;
  /** Whether this process is the one to send an alert. Others are refused until `untilMs`, as far as the engine can tell. */
  claimAlert(key: string, untilMs: number): Promise<boolean>;
  markAlerted(keys: readonly string[]): Promise<void>;

  /** Deletes what `retention` no longer covers at `now`, and the spans of traces that have had no error for a while. */
  expire(retention: Retention, now: number): Promise<void>;
  /** Rejects if issues cannot be read. */
  ping(): Promise<void>;
  /** Rejects if nothing can be written. */
  probeWrite(): Promise<void>;
  /** Cuts a running `expire` short, and the next one does what it left. */
  close(): Promise<void>;
}
