// A search can be read in more than one way: a word may be in an issue's title or in one event alone, and `service:x`
// may name a service or a key of the context. Each issue takes the first reading under which anything of it passes.
import { Invalid } from '@tracefault/core';
import type { EventFilter, ListedOutline, WordFilter } from '../store/filter.ts';
import { pairTerm, wordTerms } from '../store/rules/terms.ts';
import { parseSearch, type Pair, type Search } from './parse-search.ts';

/** What people narrow issues by. */
export interface Filter {
  q?: string;
  service?: string;
  environment?: string;
  release?: string;
  firstRelease?: string;
  since?: number;
  until?: number;
}

/** One way to read a filter: which issues it is for, and which of their occurrences pass. */
export interface Reading {
  admits: (issue: ListedOutline) => boolean;
  events: EventFilter;
}

/** The keys that name something which is known of all occurrences, also of those whose events are gone. */
const LABELS = ['service', 'environment', 'release', 'firstRelease'] as const;
type Label = (typeof LABELS)[number];

const MOST_PAIRS = 32;
const MOST_WORDS = 16;

const isLabel = ([key]: Pair): boolean => LABELS.includes(key as Label);
const valuesOf = (pairs: readonly Pair[], label: Label): string[] =>
  pairs.flatMap(([key, value]) => (key === label ? value : []));

/** A word with a digit is most likely a value, which only some of an issue's events have. */
const isValue = (word: string): boolean => /\d/.test(word) && wordTerms(word).length === 1;

/** The reading in which `labels` are labels and `pairs` are looked for in events, unless it contradicts itself. */
function readLabels(filter: Filter, { notPairs, notWords }: Search, labels: Pair[], pairs: Pair[]): Reading[] {
  const wanted = LABELS.map((label) => [...new Set([filter[label] ?? [], valuesOf(labels, label)].flat())]);
  if (wanted.some((values) => values.length > 1)) return [];
  const [service, environment, release, firstRelease] = wanted.map(([value]) => value);
  const passes = (label: Label, own: string | undefined, asked: string | undefined): boolean =>
    (asked === undefined || own === asked) && !valuesOf(notPairs, label).includes(own!);
  const events = {
    ...{ environment, release, since: filter.since, until: filter.until },
    notEnvironments: valuesOf(notPairs, 'environment'),
    notReleases: valuesOf(notPairs, 'release'),
    terms: pairs.map((pair) => pairTerm(...pair)),
    notTerms: [
      ...notPairs.filter((pair) => !isLabel(pair)).map((pair) => pairTerm(...pair)),
      ...notWords.filter(isValue).flatMap(wordTerms),
    ],
  };
  const admits: Reading['admits'] = (issue) =>
    passes('service', issue.service, service) && passes('firstRelease', issue.firstRelease, firstRelease);
  return [{ admits, events }];
}

/** The readings in which words are in an issue's title, and in its events. */
function readWords({ admits, events }: Reading, words: string[]): Reading[] {
  const inTitle: Reading = { admits: (issue) => issue.hasWords && admits(issue), events };
  // The longest is likely the rarest, and stores begin with the first.
  const terms = [...new Set(words.toSorted((a, b) => b.length - a.length).flatMap(wordTerms))];
  if (terms.length > MOST_WORDS || words.some((word) => wordTerms(word).length === 0)) return [inTitle];
  const inEvents: Reading = { admits, events: { ...events, terms: [...events.terms!, ...terms] } };
  return words.some((word) => /\d/.test(word)) ? [inEvents, inTitle] : [inTitle, inEvents];
}

/** The words of a filter, and its readings in order. */
export function readFilter(filter: Filter): { words: WordFilter; readings: Reading[] } {
  const search = parseSearch(filter.q ?? '');
  const { words, pairs, notPairs } = search;
  if (pairs.length + notPairs.length + search.notWords.length > MOST_PAIRS)
    throw new Invalid(`a search takes at most ${MOST_PAIRS} of key:value and -word`);
  if ((filter.since ?? -Infinity) >= (filter.until ?? Infinity)) throw new Invalid('"since" must lie before "until"');
  const labels = pairs.filter(isLabel);
  const readings = [
    ...readLabels(
      filter,
      search,
      labels,
      pairs.filter((pair) => !isLabel(pair)),
    ),
    ...(labels.length > 0 ? readLabels(filter, search, [], pairs) : []),
  ];
  const notWords = search.notWords.filter((word) => !isValue(word));
  return {
    words: { words, notWords },
    readings: words.length > 0 ? readings.flatMap((reading) => readWords(reading, words)) : readings,
  };
}

/** Whether a filter asks for anything. */
export function isFiltered({ q, ...rest }: Filter): boolean {
  return !!q?.trim() || Object.values(rest).some((value) => value !== undefined);
}
