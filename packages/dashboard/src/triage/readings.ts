// A search can be read in more than one way: a word may be in an issue's title or in one event alone, and `service:x`
// may name a service or a key of the context. Each issue takes the first reading under which anything of it passes.
import { Invalid } from '@tracefault/core';
import type { Pair } from '../store/rules/pairs.ts';
import { pairTerm, wordTerms } from '../store/rules/terms.ts';
import type { Reading, Selection } from '../store/selection.ts';
import { meaningsOf, type Search } from './parse-search.ts';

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

/** The keys that name something which is known of all occurrences, also of those whose events are gone. */
const LABELS = ['service', 'environment', 'release', 'firstRelease'] as const;
type Label = (typeof LABELS)[number];

/** Where an event has the path or the route of its request. */
const PATH_KEYS = ['http.route', 'url.path', 'http.target', 'route'];

const MOST_PAIRS = 32;
const MOST_WORDS = 16;

const isLabel = ([key]: Pair): boolean => LABELS.includes(key as Label);
const valuesOf = (pairs: readonly Pair[], label: Label): string[] =>
  pairs.flatMap(([key, value]) => (key === label ? value : []));

const isPath = (word: string): boolean => word.startsWith('/');
/** A word with a digit is most likely a value, which only some of an issue's events have. */
const isValue = (word: string): boolean => /\d/.test(word) && !isPath(word) && wordTerms(word).length === 1;

/** The reading in which `labels` are labels and `pairs` are looked for in events, unless it contradicts itself. */
function readLabels(filter: Filter, { notPairs, notWords }: Search, labels: Pair[], pairs: Pair[]): Reading[] {
  const wanted = LABELS.map((label) => [...new Set([filter[label] ?? [], valuesOf(labels, label)].flat())]);
  if (wanted.some((values) => values.length > 1)) return [];
  const [service, environment, release, firstRelease] = wanted.map(([value]) => value);
  const paths = notWords.filter(isPath);
  const events = {
    ...{ environment, release, since: filter.since, until: filter.until },
    notEnvironments: valuesOf(notPairs, 'environment'),
    notReleases: valuesOf(notPairs, 'release'),
    terms: pairs.map((pair) => pairTerm(...pair)),
    notTerms: [
      ...notPairs.filter((pair) => !isLabel(pair)).map((pair) => pairTerm(...pair)),
      ...notWords.filter(isValue).flatMap(wordTerms),
      ...paths.flatMap((path) => PATH_KEYS.map((key) => pairTerm(key, path))),
    ],
  };
  const [notServices, notFirstReleases] = [valuesOf(notPairs, 'service'), valuesOf(notPairs, 'firstRelease')];
  return [{ service, firstRelease, notServices, notFirstReleases, needsWords: false, events }];
}

/** The readings in which words are in an issue's title, and in its events. */
function readWords(reading: Reading, words: string[]): Reading[] {
  const { events } = reading;
  const inTitle: Reading = { ...reading, needsWords: true };
  // The longest is likely the rarest, and stores begin with the first.
  const terms = [...new Set(words.toSorted((a, b) => b.length - a.length).flatMap(wordTerms))];
  if (terms.length > MOST_WORDS || words.some((word) => wordTerms(word).length === 0)) return [inTitle];
  const inEvents: Reading = { ...reading, events: { ...events, terms: [...events.terms!, ...terms] } };
  return words.some((word) => /\d/.test(word)) ? [inEvents, inTitle] : [inTitle, inEvents];
}

const sizeOf = ({ pairs, notPairs, notWords }: Search): number => pairs.length + notPairs.length + notWords.length;

function toSelection(filter: Filter, search: Search): Selection {
  const { words, pairs } = search;
  const labels = pairs.filter(isLabel);
  const others = pairs.filter((pair) => !isLabel(pair));
  const readings = [
    ...readLabels(filter, search, labels, others),
    ...(labels.length > 0 ? readLabels(filter, search, [], pairs) : []),
  ];
  return {
    words,
    notWords: search.notWords.filter((word) => !isValue(word)),
    readings: words.length > 0 ? readings.flatMap((reading) => readWords(reading, words)) : readings,
  };
}

/** What a filter may mean, the likeliest first. */
export function readFilter(filter: Filter): Selection[] {
  const searches = meaningsOf(filter.q ?? '').filter((search) => sizeOf(search) <= MOST_PAIRS);
  if (searches.length === 0) throw new Invalid(`a search takes at most ${MOST_PAIRS} of key:value and -word`);
  if ((filter.since ?? -Infinity) >= (filter.until ?? Infinity)) throw new Invalid('"since" must lie before "until"');
  return searches.map((search) => toSelection(filter, search));
}

/** Whether a filter asks for anything. */
export function isFiltered({ q, ...rest }: Filter): boolean {
  return !!q?.trim() || Object.values(rest).some((value) => value !== undefined);
}
