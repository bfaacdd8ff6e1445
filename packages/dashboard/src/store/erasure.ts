/** What to erase: whole issues, or the events that have a value. */
export type Erasure = { issueIds: readonly string[] } | { key: string; value: string };

/** How many events were erased, and how many issues went with them. */
export interface Erased {
  events: number;
  issues: number;
}
