// What `tracefault migrate` needs of the store that it reads, and of the one that it writes.
import type { Span } from '../events/batch.ts';
import type { Chosen, Issue, Merge } from './issue.ts';
import type { IssueKey, StoredEvent, StoredMap } from './records.ts';
import type { Store } from './store.ts';

/** What is known of an issue beyond its kept events. */
export interface History {
  /** The occurrences whose events are gone, by hour, environment and release. */
  cells: { environment: string; release: string; count: number; first: number; last: number }[];
  /** This and the following also hold the kept events' share, until it is taken out. */
  countedOnly: number;
  /** The hashes in each environment, and under an empty one in all. */
  users: Map<string, Set<number>>;
  spreads: { key: string; total: number; values: Map<string, number> }[];
}

/** An issue, with all that belongs to it. */
export interface SourceIssue {
  issue: Issue;
  /** The state that somebody chose, and when. */
  chosen?: Chosen;
  /** How many of its events are still kept. */
  kept: number;
  /** The keys of the alerts that have been sent. */
  announced(): string[];
  keys(): IssueKey[];
  history(): History;
  events(): Iterable<StoredEvent>;
}

/** A span, and whether its trace has a kept event. */
export interface SourceSpan {
  span: Span;
  hasError: boolean;
}

/** A store at one moment. Every list is read as it is gone through, and has the same order each time. */
export interface Snapshot {
  sizes: Record<'issues' | 'events' | 'spans' | 'maps', number>;
  issues(): Iterable<SourceIssue>;
  merges(): Merge[];
  ingestKey?: string;
  endedSessions: [id: string, until: number][];
  spans(): Iterable<SourceSpan>;
  maps(): Iterable<StoredMap>;
  close(): void;
}

/** What is known of an issue's occurrences whose events are gone. */
export interface Expired extends History {
  issue: Issue;
}

/** What a target holds of an issue, up to the time when the source last saw it. */
export interface Held {
  occurrences: number;
  /** Left out once the target's own retention has reached the issue. */
  events?: number;
}

/** A store that another is copied into. Every call is safe to repeat, and undoes nothing that was done there later. */
export interface Target extends Pick<Store, 'keepIngestKey' | 'endSession'> {
  putAnnounced(keys: readonly string[]): Promise<void>;
  putStates(states: readonly (Chosen & { id: string })[]): Promise<void>;
  putNotes(notes: readonly { id: string; note: string }[]): Promise<void>;
  putKeys(keys: readonly IssueKey[]): Promise<void>;
  putMerges(merges: readonly Merge[]): Promise<void>;
  putMap(map: StoredMap): Promise<void>;
  /** Resolves to how many of them were there already. */
  putEvents(events: readonly StoredEvent[]): Promise<number>;
  putExpired(expired: readonly Expired[]): Promise<void>;
  putSpans(spans: readonly SourceSpan[]): Promise<void>;
  /** Prepares what was copied for being queried. */
  settle(): Promise<void>;

  /** One for each issue, in their order. */
  countIssues(issues: readonly Issue[]): Promise<Held[]>;
  /** How many of these it has. */
  countSpans(spans: readonly SourceSpan[]): Promise<number>;
  hasMap(map: StoredMap): Promise<boolean>;
  close(): Promise<void>;
}
