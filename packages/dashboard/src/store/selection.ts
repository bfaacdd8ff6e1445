// How the list asks a store for one page of issues.
import type { EventFilter, Match, WordFilter } from './filter.ts';
import type { Issue, IssueState, Place } from './issue.ts';

/** How many hours the list's trend of an issue has. */
export const TREND_HOURS = 24;

/** One way to pass a search: what the issue has to be like, and which of its occurrences pass. */
export interface Reading {
  service?: string;
  firstRelease?: string;
  notServices: readonly string[];
  notFirstReleases: readonly string[];
  /** Whether its texts have to hold the selection's `words`. */
  needsWords: boolean;
  events: EventFilter;
}

/** Which issues pass. Each takes the first reading under which anything of it does. */
export interface Selection extends WordFilter {
  readings: readonly Reading[];
}

/** Which of those are wanted. Every order is descending, and the id breaks ties. */
export interface PageQuery {
  states?: readonly IssueState[];
  /** `users` is by all of an issue's users, and the others by the occurrences that pass. */
  sort: 'lastSeen' | 'firstSeen' | 'count' | 'users';
  limit: number;
  /** Starts after this place. */
  from?: Place;
  /** The start of a trend's first hour. */
  trendFrom: number;
}

/** An issue that passes. */
export interface Selected {
  issue: Issue;
  /** Its occurrences that pass, and what passes them. Issues that pass for the same reason share one `events`. */
  matched: Omit<Match, 'id'>;
  events: EventFilter;
  /** Its occurrences in each hour of the trend, if the store had them at hand. */
  trend?: number[];
}

/** Some issues, and how many pass in each state. */
export interface Page {
  selected: Selected[];
  states: Record<IssueState, number>;
}

/** Adds up counts of states. */
export function sumStates(counts: Iterable<readonly [IssueState, number]>): Page['states'] {
  const states = { open: 0, regressed: 0, resolved: 0, muted: 0 };
  for (const [state, count] of counts) states[state] += count;
  return states;
}
