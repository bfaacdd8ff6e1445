import type { Severity } from '../events/batch.ts';

/** A state that somebody can choose. */
export type ChosenState = 'open' | 'resolved' | 'muted';

/** `regressed` is never stored: it is a resolved issue with an event whose own time is later than the resolving. */
export type IssueState = ChosenState | 'regressed';

/** A group of events. Its texts are its latest event's. */
export interface Issue {
  id: string;
  /** The whole chain's message. */
  title: string;
  type: string;
  culprit?: string;
  service: string;
  fingerprint: string;
  severity: Severity;
  handled?: boolean;
  /** All occurrences ever, also those whose events are gone. */
  count: number;
  state: IssueState;
  firstSeen: number;
  lastSeen: number;
}

/** What narrows the list. An issue passes if any of its events does. */
export interface IssueFilter {
  /** Each must be in the title, type or culprit, in any case. */
  words?: readonly string[];
  /** Each must be among its events' facets, exactly. */
  facets?: readonly (readonly [key: string, value: string])[];
  service?: string;
  environment?: string;
  release?: string;
  /** Whether it must be part of a merge, or of none. */
  merged?: boolean;
}

/** One page of the list. Every order is descending. */
export interface IssueQuery extends IssueFilter {
  states?: readonly IssueState[];
  sort: 'lastSeen' | 'firstSeen' | 'count';
  limit: number;
  /** Starts after this place, as an earlier page's `next` gave it. */
  from?: Place;
}

/** A place in a sorted list: the sort's value, and the id that breaks ties. */
export interface Place {
  value: number;
  id: string;
}

/** Some items, and where the rest begin. */
export interface Page<Item> {
  items: Item[];
  next?: Place;
}

/** The commonest values of one key in an issue's occurrences. */
export interface Spread {
  of: 'release' | 'environment' | 'context';
  key: string;
  /** How many occurrences have the key. */
  total: number;
  /** How many different values there are. */
  distinct: number;
  /** Set when there were more values than the store tallies. `distinct` and the values' counts are then lower bounds. */
  capped?: true;
  /** At most five, commonest first. */
  values: { value: string; count: number }[];
}

/** A change that the webhook announces. */
export interface Alert {
  /** The same for one change, and different for every other. */
  key: string;
  change: 'new' | 'regressed';
  issue: Issue;
}

/** An issue's part in a merge. Its events stay its own, so that the merge can be undone. */
export interface Merge {
  issueId: string;
  /** The issue that stands for them all, which has a row like the others. Empty once it is undone. */
  into: string;
  /** The state that the merge has taken from it. */
  before?: { state: ChosenState; at: number };
}
