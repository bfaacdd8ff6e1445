import type { Span } from '../events/batch.ts';
import type { Alert, ChosenState, Issue, IssueFilter, IssueQuery, IssueState, Merge, Page, Spread } from './issue.ts';
import type { IssueKey, MapKey, StoredEvent, StoredMap } from './records.ts';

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

  listIssues(query: IssueQuery): Promise<Page<Issue>>;
  /** How many issues of each state pass a filter. */
  countIssues(filter: IssueFilter): Promise<Record<IssueState, number>>;
  getIssue(id: string): Promise<Issue | undefined>;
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
  ): Promise<Record<string, number[]>>;
  /** How an issue's occurrences spread over releases, environments and context values. */
  getSpread(id: string): Promise<Spread[]>;
  /** The values that the list can be filtered by. */
  listChoices(): Promise<{ services: string[]; environments: string[]; releases: string[] }>;
  setState(ids: readonly string[], state: ChosenState, at: number): Promise<void>;
  listMerges(): Promise<Merge[]>;
  /** Replaces what is known of these issues' merges. */
  putMerges(merges: readonly Merge[]): Promise<void>;

  /** The events of an issue, or of several, that are still kept. `from` starts after that event, in the given order. */
  listEvents(
    issueId: string | readonly string[],
    query: { order: 'newest' | 'oldest'; limit: number; from?: Pick<StoredEvent, 'time' | 'id'> },
  ): Promise<StoredEvent[]>;
  getEvent(id: string): Promise<StoredEvent | undefined>;
  /** A trace's spans and events, oldest first, and at most one more of each than `LIMITS` shows. */
  getTrace(traceId: string): Promise<{ spans: Span[]; events: StoredEvent[] }>;

  /** Keeps a source map under each of its keys, in place of any that was there. */
  putMap(map: StoredMap): Promise<void>;
  getMap(key: MapKey): Promise<StoredMap | undefined>;
  /** Events that have one of `keys` in `wantedMaps`, in the order of their ids, from after the id `after`. */
  listEventsWanting(keys: readonly MapKey[], limit: number, after?: string): Promise<StoredEvent[]>;

  /** The alerts for which `markAlerted` has not been called. Services take turns, each with its oldest first. */
  listDueAlerts(limit: number, skippedServices?: readonly string[]): Promise<Alert[]>;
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
