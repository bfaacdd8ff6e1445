import type { Span } from '../events/batch.ts';
import type { ChosenState, Issue, Spread } from '../store/issue.ts';
import type { StoredEvent, StoredMap } from '../store/records.ts';

/** How some occurrences of an issue are spread over time and over values. */
export interface History {
  /** Occurrences by hours since the epoch. */
  hours: Map<number, number>;
  spreads: { of: Spread['of']; key: string; total: number; capped: boolean; values: Map<string, number> }[];
}

/** An issue, with all that belongs to it. */
export interface SourceIssue {
  issue: Issue;
  /** The state that somebody chose, and when. */
  chosen?: { state: ChosenState; at: number };
  /** How many of its events are still kept. */
  kept: number;
  /** The keys of the alerts that have been sent. */
  announced(): string[];
  /** Of all its occurrences, kept or not. */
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
  spans(): Iterable<SourceSpan>;
  maps(): Iterable<StoredMap>;
  close(): void;
}
