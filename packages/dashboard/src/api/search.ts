import type { IssueFilter } from '../store/issue.ts';

// `key:value`, `key:"a value"`, `"a phrase"` or a word. The colon of a URL, or of a pasted `TypeError: x`, makes no key.
const TERM = /([^\s:"]+):(?:"([^"]*)"?|(?!\/\/|:)(\S+))|"([^"]*)"?|(\S+)/g;

/** Splits a search into words, which an issue's texts must hold, and context that its events must have. */
export function parseSearch(search: string): Required<Pick<IssueFilter, 'words' | 'facets'>> {
  const words: string[] = [];
  const facets: [string, string][] = [];
  for (const [, key, quoted, value, phrase, bare] of search.matchAll(TERM)) {
    const word = phrase ?? bare?.replace(/:$/, '');
    if (key) facets.push([key, quoted ?? value ?? '']);
    else if (word) words.push(word);
  }
  return { words, facets };
}
