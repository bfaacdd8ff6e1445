// The pages use this file too, so it needs nothing of Node.
import type { JsonObject } from '@tracefault/core';
import { pairsOf, type Pair } from '../store/rules/pairs.ts';

/** What was typed into the search. */
export interface Search {
  words: string[];
  pairs: Pair[];
  notWords: string[];
  notPairs: Pair[];
}

/** With a `?` after it, the closing quote may be missing. */
const QUOTED = String.raw`"((?:[^"\\]|\\.?)*)"`;

// `key:value`, `key:"a value"`, `"a key":value`, `"a phrase"` or a word, each with or without a minus or a phone's dash. The colon of a
// URL, of a route or of a pasted `TypeError: x` makes no key.
const TERM = new RegExp(
  String.raw`([-–−](?=[^\s-]))?(?:(?:([^\s:"/][^\s:"]*)|${QUOTED}):(?:${QUOTED}?|(?!//|:)(\S+))|${QUOTED}?|(\S+))`,
  'gsu',
);

/** An address with its port, as an error's message has it. */
const HOST = /^(?:localhost|\d+(?:\.\d+){3})$/;

const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** Within quotes, a backslash escapes a quote or another backslash, and is itself elsewhere. */
const unquote = (text: string | undefined): string | undefined => text?.replace(/\\(["\\])/g, '$1');

/** Text in the quotes that a phone or a chat gives, or in single ones. What is within plain quotes is passed over. */
const OTHER_QUOTES = new RegExp(
  String.raw`${QUOTED}|(?<=^-?|\s-?|[:={,])(?:[“”„«]([^“”„«»]*)[“”»]|['‘’‚]([^'‘’‚]*)['‘’])(?=$|[\s:,}])`,
  'gsu',
);

const withPlainQuotes = (text: string): string =>
  text.replace(OTHER_QUOTES, (whole, _, double?: string, single?: string) => {
    const inner = double ?? single;
    return inner === undefined ? whole : quote(inner);
  });

/** Splits a search into words and pairs, which must be there or must not. */
export function parseSearch(text: string): Search {
  const search: Search = { words: [], pairs: [], notWords: [], notPairs: [] };
  for (const [, minus, bareKey, quotedKey, quoted, value, phrase, bare] of withPlainQuotes(text).matchAll(TERM)) {
    const key = bareKey ?? unquote(quotedKey);
    // A quote may have lost its other half.
    const word = unquote(phrase) ?? bare?.replace(/^[“”„‘']|[“”’']$|:$/g, '');
    if (bareKey && value && HOST.test(bareKey)) search[minus ? 'notWords' : 'words'].push(`${bareKey}:${value}`);
    else if (key !== undefined) search[minus ? 'notPairs' : 'pairs'].push([key, unquote(quoted) ?? value ?? '']);
    else if (word) search[minus ? 'notWords' : 'words'].push(word);
    // An exclusion always finds something, so it gets no second meaning, and has both at once.
    const [, excludedKey, excludedValue] = (minus && bare && /^([\w.]+)=(.+)$/s.exec(bare)) || [];
    if (excludedKey) search.notPairs.push([excludedKey, excludedValue!]);
  }
  return search;
}

/** A piece of a log's JSON, with or without its braces. */
function asJson(text: string): Search | undefined {
  const members = withPlainQuotes(text).trim().replace(/,$/, '');
  try {
    const pairs = pairsOf(JSON.parse(members.startsWith('{') ? members : `{${members}}`) as JsonObject);
    return pairs.length > 0 ? { words: [], pairs, notWords: [], notPairs: [] } : undefined;
  } catch {
    return undefined;
  }
}

/** The search with `key: value` or `key=value` as pairs, as a log prints them. */
function withSeparator(text: string, separator: string): Search {
  const pair = new RegExp(
    String.raw`${QUOTED}(?!${separator})|(?<=^|[\s{,])([-–−]?(?:[\w.-]+|${QUOTED}))${separator}(?=\S)`,
    'gsu',
  );
  const plain = withPlainQuotes(text);
  const joined = plain.replace(pair, (whole, _, key?: string) => (key ? `${key}:` : whole));
  return parseSearch(joined === plain ? text : joined.replace(/^\s*\{|,(?=\s|$)|\}\s*$/g, ''));
}

/** A pasted message can hold what looks like a key, such as a host and its port, or like an exclusion, such as -1. */
function asMessage({ words, pairs, notWords, notPairs }: Search): Search | undefined {
  if (words.length === 0 || notPairs.length > 0 || !notWords.every((word) => /^\d/.test(word))) return undefined;
  const literal = [...pairs.map((pair) => pair.join(':')), ...notWords.map((word) => `-${word}`)];
  return { words: [...words, ...literal], pairs: [], notWords: [], notPairs: [] };
}

/** A text without what a log, a chat or a phone may have done to it. */
function tidy(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replaceAll('\\"', '"')
    .replace(/(?<=\p{L})’(?=\p{L})/gu, "'")
    .replace(/^\s*[[(](.*)[\])]\s*$/s, '$1')
    .replace(/\s[-–−]\s*$/, '');
}

/** What a text may mean, the likeliest first. The first that finds anything holds. */
export function meaningsOf(given: string): Search[] {
  const meanings = [...new Set([given, tidy(given)])].flatMap((text) => {
    const typed = parseSearch(text);
    const [withColon, withEquals] = [withSeparator(text, ':\\s+'), withSeparator(text, ' ?= ?')];
    return [asJson(text), withColon, typed, withEquals, asMessage(typed)];
  });
  return [...new Map(meanings.flatMap((search) => (search ? [[JSON.stringify(search), search]] : []))).values()];
}

/** The one `key:value` that is all of a search, if it is. */
export function parsePair(text: string): Pair | undefined {
  const isOnePair = ({ words, pairs, notWords, notPairs }: Search): boolean =>
    pairs.length === 1 && words.length + notWords.length + notPairs.length === 0;
  return meaningsOf(text).find(isOnePair)?.pairs[0];
}

/** The search for a key's value. */
export function formatPair(key: string, value: string): string {
  const hasQuote = /['‘’‚“”„«»]/;
  const isBareKey = /^[^\s:"/{–−-][^\s:"]*$/.test(key) && !HOST.test(key) && !hasQuote.test(key);
  const isBareValue = !/\s|^(:|\/\/|$)|"|[,}]$/.test(value) && !hasQuote.test(value);
  return `${isBareKey ? key : quote(key)}:${isBareValue ? value : quote(value)}`;
}
