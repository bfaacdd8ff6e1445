import type { Severity } from '../events/batch.ts';

/** A state that somebody can choose. */
export type ChosenState = 'open' | 'resolved' | 'muted';

/** A resolved issue is `regressed` by an event whose own time is later than the resolving. That is stored only if it is erased. */
export type IssueState = ChosenState | 'regressed';

/** What ends a chosen state by itself. */
export interface Condition {
  /** A mute ends at this time. */
  until?: number;
  /** A mute ends with this many occurrences more than `fromCount`. */
  forEvents?: number;
  fromCount?: number;
  /** Events of these releases do not reopen a resolved issue. An empty text stands for events without one. */
  releases?: string[];
}

/** A state as somebody chose it. */
export interface Chosen {
  state: IssueState;
  at: number;
  condition?: Condition;
}

/** A group of events. */
export interface Issue extends Heading {
  id: string;
  service: string;
  /** All occurrences ever, also those whose events are gone. */
  count: number;
  /** How many of those a sender only counted, so that their context and their users are unknown. */
  countedOnly: number;
  /** How many different users it has had, within 3%. */
  users: number;
  state: IssueState;
  /** Absent once the state has ended. */
  condition?: Condition;
  /** When somebody last chose its state. */
  chosenAt?: number;
  firstSeen: number;
  lastSeen: number;
  /** The releases of its first and its latest event. */
  firstRelease?: string;
  lastRelease?: string;
  note?: string;
}

/** What an issue shows of its latest event. */
export interface Heading {
  /** The whole chain's message. */
  title: string;
  type: string;
  culprit?: string;
  /** The request that failed, as in `GET /orders/:id`, or the route that a page was on. */
  route?: string;
  fingerprint: string;
  severity: Severity;
  handled?: boolean;
}

/** A place in a sorted list: the sort's value, and the id that breaks ties. */
export interface Place {
  value: number;
  id: string;
}

/** The commonest values of one key in an issue's occurrences. */
export interface Spread {
  of: 'release' | 'environment' | 'context';
  key: string;
  /** How many occurrences are known to have the key. */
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
  change: 'new' | 'regressed' | 'spike';
  issue: Issue;
  /** For a spike: the occurrences of its hour so far, and those of a usual hour. */
  rate?: { count: number; usual: number };
}

/** An issue's part in a merge. Its events stay its own, so that the merge can be undone. */
export interface Merge {
  issueId: string;
  /** The issue that stands for them all, which has a row like the others. Empty once it is undone. */
  into: string;
  /** The state that the merge has taken from it. */
  before?: Chosen;
  /** If the merge has only shortened that state: the state itself, since nothing is given back once it has ended. */
  whileIn?: IssueState;
  /** Its own note, once the merged issue's note has been written over it. */
  ownNote?: string;
}
