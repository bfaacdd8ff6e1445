import type { Span } from '../events/batch.ts';
import type { Erased, Erasure, Holders } from './erasure.ts';
import type { EventFilter, LabelCount, Match, SearchedIssue, WordFilter } from './filter.ts';
import type { Alert, Chosen, Issue, Merge, Spread } from './issue.ts';
import type { IssueKey, MapKey, SpanKey, StoredEvent, StoredMap, StoredTrace } from './records.ts';
import type { Pair } from './rules/pairs.ts';
import type { Page, PageQuery, Selection } from './selection.ts';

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
  /** How many appends may be under way. With more than one, the next is prepared while the last is written. */
  appends: number;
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
   * come: the one of the highest `rank` is kept, and it counts once, in that one's issue. It gains the attributes of
   * its spans, whether those come before it or after.
   */
  append(batch: { events: readonly StoredEvent[]; spans: readonly Span[]; keys?: readonly IssueKey[] }): Promise<void>;
  /** Those of some keys that belong to an issue. */
  findKeys(keys: readonly string[]): Promise<IssueKey[]>;

  /** A page of the issues that pass, among those that are part of no merge. */
  pageIssues(selection: Selection, query: PageQuery): Promise<Page>;
  /** Those of some issues that exist, in no order. */
  getIssues(ids: readonly string[], words?: WordFilter): Promise<SearchedIssue[]>;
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
  /** Looks through everything for a key's value. */
  findHolders(pair: Pair): Promise<Holders>;
  /** Deletes events with all that was made from them, and the spans of their traces. */
  erase(what: Erasure): Promise<Erased>;
  /** Rids the disk of what was erased, as far as that is up to the store. */
  scrub(): Promise<void>;
  listMerges(): Promise<Merge[]>;
  /** Replaces what is known of these issues' merges. */
  putMerges(merges: readonly Merge[]): Promise<void>;

  /** The events of an issue, or of several, that are still kept. `from` starts after that event, in the given order. */
  listEvents(
    issueId: string | readonly string[],
    query: { order: 'newest' | 'oldest'; limit: number; from?: Pick<StoredEvent, 'time' | 'id'>; filter?: EventFilter },
  ): Promise<StoredEvent[]>;
  getEvent(id: string): Promise<StoredEvent | undefined>;
  /** As much of a trace as `LIMITS` lets one answer hold, without its first `skippedSpans`. */
  getTrace(traceId: string, skippedSpans?: number): Promise<StoredTrace>;
  /** The events of some traces that came last, as many as one trace shows. */
  listTraceEvents(traceIds: readonly string[]): Promise<StoredEvent[]>;
  /** Those of some spans that are stored. */
  findSpans(keys: readonly SpanKey[]): Promise<Span[]>;

  /** Keeps a source map under each of its keys, in place of any that was there. */
  putMap(map: StoredMap): Promise<void>;
  /** One whose JSON has more than `mostBytes` is not read. */
  getMap(key: MapKey, mostBytes?: number): Promise<StoredMap | 'too large' | undefined>;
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

  /** Keeps an ingest key unless there is one, and resolves to the one that is kept. */
  keepIngestKey(key: string): Promise<string>;
  /** Notes that somebody has signed out of a session that would have lasted until then. */
  endSession(id: string, until: number): Promise<void>;
  hasSessionEnded(id: string): Promise<boolean>;

  /** Deletes what `retention` no longer covers at `now`, and the spans of traces that have had no error for a while. */
  expire(retention: Retention, now: number): Promise<void>;
  /** Rejects if issues cannot be read. */
  ping(): Promise<void>;
  /** Rejects if nothing can be written. */
  probeWrite(): Promise<void>;
  /** Cuts a running `expire` short, and the next one does what it left. */
  close(): Promise<void>;
}
