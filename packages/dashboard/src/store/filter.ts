import type { Issue } from './issue.ts';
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

/** What to look for in each issue's note and in the texts of its latest event, in any case. */
export interface WordFilter {
  words?: readonly string[];
  notWords?: readonly string[];
}

/** A word as stores look for it: the bytes of its lower case, in which no character is a wildcard, and the issues whose notes have it. */
export type Needle<Id> = [hex: string, noted: Id[]];

/** The needles for some words. Notes are few and are searched here, because SQLite knows the cases of ASCII only. */
export function needlesOf<Id>(notes: readonly [Id, string][], words: readonly string[] = []): Needle<Id>[] {
  const lowered = notes.map(([id, note]) => ({ id, note: note.toLowerCase() }));
  return words
    .map((word) => word.toLowerCase())
    .map((word) => [
      Buffer.from(word).toString('hex'),
      lowered.flatMap(({ id, note }) => (note.includes(word) ? [id] : [])),
    ]);
}

/** Whether a filter has any word to look for. */
export const asksForWords = ({ words = [], notWords = [] }: WordFilter): boolean => words.length + notWords.length > 0;

/** An issue. If words were asked for, it says whether its texts lack any of `words`, and hold any of `notWords`. */
export type SearchedIssue = Issue & { lacksWords?: boolean; isExcluded?: boolean };

/** The occurrences of an issue that pass a filter. */
export interface Match {
  id: string;
  count: number;
  firstSeen: number;
  lastSeen: number;
}

/** How many occurrences have an environment and a release. An empty text stands for none. */
export type LabelCount = [environment: string, release: string, count: number];
