import type { Issue } from '../store/issue.ts';
import type { StoredEvent, StoredMap } from '../store/records.ts';
import type { History, SourceIssue, SourceSpan } from './source.ts';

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
export interface Target {
  putAnnounced(keys: readonly string[]): Promise<void>;
  putStates(states: readonly ({ id: string } & NonNullable<SourceIssue['chosen']>)[]): Promise<void>;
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
