// What an event can be found by. Stores index the numbers that come from here, and never the texts.
import { hash } from 'node:crypto';
import type { JsonObject } from '@tracefault/core';
import type { Resource } from '../../events/batch.ts';
import { platformOf } from '../../events/platform.ts';
import { LIMITS } from '../limits.ts';
import type { StoredEvent } from '../records.ts';
import { keyPattern, pairsOf, searched, type Pair } from './pairs.ts';
import { USER_KEYS, aliasesOf } from './user-keys.ts';

/** Stands for a word, or for a key with its value. */
export type Term = number;

/** An event's terms. `shared` are those that also hold for the occurrences that its sender only counted. */
export interface Terms {
  shared: Term[];
  own: Term[];
}

const WORD = /[\p{L}\p{N}_](?:[\p{L}\p{M}\p{N}_.@+-]*[\p{L}\p{M}\p{N}_])?/gu;

/** Nobody looks for these by a bare word, and every event has them. */
const WORDLESS = /^(?:telemetry\.|process\.|user_agent\.|http\.user_agent$|severity$)/;

const NESTED_USER = new RegExp(keyPattern('userId'));
/** A status and an address in a message are the bug's, where other numbers are one occurrence's. */
const OF_THE_BUG = /\b(?:[45]\d\d|\d+(?:\.\d+){3})\b/g;

/** A 52-bit stand-in for texts of any length, which is exact in JSON. */
export const digest = (...texts: string[]): number => parseInt(hash('sha256', JSON.stringify(texts)).slice(0, 13), 16);

/** Most words and values come again with the next event, and hashing them is most of the work. */
const known = { words: new Map<string, Term>(), pairs: new Map<string, Map<string, Term[]>>(), size: 0 };
const MOST_KNOWN = 10_000;

function remember<Value>(map: Map<string, Value>, key: string, value: Value): Value {
  known.size++;
  if (known.size > MOST_KNOWN) Object.assign(known, { words: new Map(), pairs: new Map(), size: 0 });
  map.set(key, value);
  return value;
}

/** The term of a key with exactly this value. */
export const pairTerm = (key: string, value: string): Term => digest(searched(aliasesOf(key)[0]!), searched(value));

/** The terms of the whole words in a text, in any case. */
export function wordTerms(text: string): Term[] {
  const words = text.slice(0, LIMITS.searchedText).toLowerCase().match(WORD) ?? [];
  return words.map((word) => known.words.get(word) ?? remember(known.words, word, digest(word)));
}

/** The term of a pair, and then the others that it is found by. */
function termsOfPair([key, value]: Pair): Term[] {
  const values = known.pairs.get(key) ?? remember(known.pairs, key, new Map<string, Term[]>());
  const found = values.get(value);
  if (found) return found;
  const terms = [pairTerm(key, value), ...(WORDLESS.test(key) ? [] : wordTerms(searched(value)))];
  if (NESTED_USER.test(key) && !USER_KEYS.includes(key)) terms.push(pairTerm('userId', value));
  return value.length > LIMITS.facetBytes ? terms : remember(values, value, terms);
}

/** Gathers terms, each once, and no more of each sort than an event may have. */
class Gathered {
  readonly pairs = new Set<Term>();
  readonly words = new Set<Term>();

  addText(text: string): void {
    if (this.words.size < LIMITS.words) this.#addWords(wordTerms(text), 0);
  }

  addPairs(pairs: readonly Pair[]): void {
    for (const pair of pairs) {
      if (this.pairs.size >= LIMITS.pairs) return;
      const terms = termsOfPair(pair);
      this.pairs.add(terms[0]!);
      this.#addWords(terms, 1);
    }
  }

  list(): Term[] {
    return [...this.pairs, ...[...this.words].filter((term) => !this.pairs.has(term))];
  }

  #addWords(terms: Term[], from: number): void {
    for (let at = from; at < terms.length && this.words.size < LIMITS.words; at++) this.words.add(terms[at]!);
  }
}

const senders = new WeakMap<Resource, Term[]>();

function senderTerms(resource: Resource): Term[] {
  if (senders.has(resource)) return senders.get(resource)!;
  const terms = new Gathered();
  const { service, environment = null, release = null } = resource;
  terms.addPairs(pairsOf({ service, environment, release }));
  terms.addPairs(pairsOf(resource.attributes));
  terms.addPairs(platformPairs(resource.attributes));
  senders.set(resource, terms.list());
  return senders.get(resource)!;
}

function platformPairs(...attributes: (JsonObject | undefined)[]): Pair[] {
  const { browser, os, runtime } = platformOf(...attributes);
  return Object.entries({ browser, os, runtime }).flatMap(([key, each]): Pair[] => (each ? [[key, each.name]] : []));
}

/** The terms that an event gains by the attributes of its spans. */
export function spanTerms(attributes: JsonObject, resource: Resource): Term[] {
  const terms = new Gathered();
  terms.addPairs(pairsOf(attributes));
  terms.addPairs(platformPairs(attributes, resource.attributes));
  return terms.list();
}

/** The terms of an event: of its sender, its spans and every layer. */
export function termsOf(event: StoredEvent): Terms {
  const { resource, report, facets, spanAttributes, type, severity, fingerprint, message, body } = event;
  const ofBug = new Gathered();
  const ofEvent = new Gathered();
  ofBug.addPairs(pairsOf({ type, severity, fingerprint }));
  ofBug.addText(message.match(OF_THE_BUG)?.join(' ') ?? '');
  ofEvent.addPairs(Object.entries(facets));
  ofEvent.addText(message);
  // The root cause first, in case there are too many.
  for (const { type, code = null, kind = null, tags = [], message, context } of report.layers.toReversed()) {
    ofBug.addPairs(pairsOf({ type, code, kind, tag: tags }));
    ofEvent.addPairs(pairsOf(context));
    ofEvent.addText(message);
  }
  ofEvent.addPairs(pairsOf(report.context));
  ofEvent.addText(body ?? '');

  const shared = new Set([...senderTerms(resource), ...ofBug.list()]);
  const own = spanAttributes ? new Set([...ofEvent.list(), ...spanTerms(spanAttributes, resource)]) : ofEvent.list();
  return { shared: [...shared], own: [...own].filter((term) => !shared.has(term)) };
}
