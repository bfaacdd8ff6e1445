import type { Pair } from './rules/pairs.ts';

/** An event that has a value. */
export interface Holder {
  id: string;
  issueId: string;
  /** Whether the occurrences that were only counted along with it have the value too, as they do their sender's. */
  isWhole: boolean;
}

/** What has a value: events, and the traces in which a span has it. */
export interface Holders {
  pair: Pair;
  events: Holder[];
  traces: string[];
}

/** What to erase: whole issues, or what has a value. */
export type Erasure = { issueIds: readonly string[] } | Holders;

/** How many events were erased, and how many issues went with them. */
export interface Erased {
  events: number;
  issues: number;
}
