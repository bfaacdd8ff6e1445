// The pages use this file too, so it needs nothing of Node.

/** A key, and the value that it must have. */
export type Pair = readonly [key: string, value: string];

/** What was typed into the search. */
export interface Search {
  words: string[];
  pairs: Pair[];
  notWords: string[];
  notPairs: Pair[];
}

/** With a `?` after it, the closing quote may be missing. */
const QUOTED = String.raw`"((?:[^"\\]|\\.?)*)"`;

// `key:value`, `key:"a value"`, `"a key":value`, `"a phrase"` or a word, each with or without a minus. The colon of a
// URL, of a route or of a pasted `TypeError: x` makes no key.
const TERM = new RegExp(
  String.raw`(-(?=[\p{L}"]))?(?:(?:([^\s:"/][^\s:"]*)|${QUOTED}):(?:${QUOTED}?|(?!//|:)(\S+))|${QUOTED}?|(\S+))`,
  'gsu',
);

/** An address with its port, as an error's message has it. */
const HOST = /^(?:localhost|\d+(?:\.\d+){3})$/;

const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** Within quotes, a backslash escapes a quote or another backslash, and is itself elsewhere. */
const unquote = (text: string | undefined): string | undefined => text?.replace(/\\(["\\])/g, '$1');

/** Splits a search into words and pairs, which must be there or must not. */
export function parseSearch(text: string): Search {
  const search: Search = { words: [], pairs: [], notWords: [], notPairs: [] };
  for (const [, minus, bareKey, quotedKey, quoted, value, phrase, bare] of text.matchAll(TERM)) {
    const key = bareKey ?? unquote(quotedKey);
    // A phone's keyboard gives other quotes.
    const word = unquote(phrase) ?? bare?.replace(/^[“”„‘']|[“”’']$|:$/g, '');
    if (bareKey && value && HOST.test(bareKey)) search[minus ? 'notWords' : 'words'].push(`${bareKey}:${value}`);
    else if (key !== undefined) search[minus ? 'notPairs' : 'pairs'].push([key, unquote(quoted) ?? value ?? '']);
    else if (word) search[minus ? 'notWords' : 'words'].push(word);
  }
  return search;
}

/** The one `key:value` that is all of a search, if it is. */
export function parsePair(text: string): Pair | undefined {
  const search = parseSearch(text);
  return Object.values(search).flat().length === 1 ? search.pairs[0] : undefined;
}

/** A search of words and pairs, with the pairs as text to look for. */
export function asPhrases(text = ''): string | undefined {
  const { words, pairs, notWords, notPairs } = parseSearch(text);
  if (words.length === 0 || pairs.length === 0 || notWords.length + notPairs.length > 0) return undefined;
  return [...words, ...pairs.map((pair) => pair.join(':'))].map(quote).join(' ');
}

/** The search for a key's value. */
export function formatPair(key: string, value: string): string {
  return `${/^[^\s:"/-][^\s:"]*$/.test(key) && !HOST.test(key) ? key : quote(key)}:${/\s|^(["]|:|\/\/|$)/.test(value) ? quote(value) : value}`;
}
