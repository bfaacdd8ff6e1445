import type { Outline } from './issue.ts';
import type { Term } from './rules/terms.ts';

/** What an occurrence must be like. With terms, only those whose events are kept can pass. */
export interface EventFilter {
  environment?: string;
  release?: string;
  notEnvironments?: readonly string[];
  notReleases?: readonly string[];
  /** From this time on, and before that one. */
  since?: number;
  until?: number;
  terms?: readonly Term[];
  notTerms?: readonly Term[];
}

/** Whether a filter looks into events, beyond their time, environment and release. */
export const hasTerms = ({ terms = [], notTerms = [] }: EventFilter): boolean => terms.length + notTerms.length > 0;

/** Whether any occurrence could fail a filter. */
export function isNarrowing(filter: EventFilter): boolean {
  return Object.values(filter).some((value) => (Array.isArray(value) ? value.length > 0 : value !== undefined));
}

/** A filter that also passes nothing outside a stretch of time. */
export function during(filter: EventFilter, since: number, until: number): EventFilter {
  return { ...filter, since: Math.max(since, filter.since ?? since), until: Math.min(until, filter.until ?? until) };
}

/** Whether stores have counted the users that pass a filter, and so need not go through its events. */
export const knowsUsers = (filter: EventFilter): boolean => !isNarrowing({ ...filter, environment: undefined });

/** What to look for in the texts of each issue's latest event, in any case. */
export interface WordFilter {
  words?: readonly string[];
  notWords?: readonly string[];
}

/** Words as stores look for them: the bytes of their lower case, in which no character is a wildcard. */
export const inHex = (words: readonly string[] = []): string[] =>
  words.map((word) => Buffer.from(word.toLowerCase()).toString('hex'));

/** An issue's outline, and whether its texts hold all of `words`, and any of `notWords`. */
export type ListedOutline = Outline & { hasWords: boolean; isExcluded: boolean };

/** The occurrences of an issue that pass a filter. */
export interface Match {
  id: string;
  count: number;
  firstSeen: number;
  lastSeen: number;
}

/** How many occurrences have an environment and a release. An empty text stands for none. */
export type LabelCount = [environment: string, release: string, count: number];

/** What to erase: whole issues, or the events that have a value. */
export type Erasure = { issueIds: readonly string[] } | { key: string; value: string };

/** How many events were erased, and how many issues went with them. */
export interface Erased {
  events: number;
  issues: number;
}
