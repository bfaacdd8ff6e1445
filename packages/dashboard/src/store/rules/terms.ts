// What an event can be found by. Stores index the numbers that come from here, and never the texts.
import { hash } from 'node:crypto';
import type { JsonObject } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
import type { Resource } from '../../events/batch.ts';
import { platformOf } from '../../events/platform.ts';
import { LIMITS } from '../limits.ts';
import type { StoredEvent } from '../records.ts';
import { aliasesOf } from './user-keys.ts';

/** Stands for a word, or for a key with its value. */
export type Term = number;

/** An event's terms. `shared` are those that also hold for the occurrences that its sender only counted. */
export interface Terms {
  shared: Term[];
  own: Term[];
}

type Pair = readonly [key: string, value: string];

const WORD = /[\p{L}\p{N}_](?:[\p{L}\p{M}\p{N}_.@+-]*[\p{L}\p{M}\p{N}_])?/gu;

/** Nobody looks for these by a bare word, and every event has them. */
const WORDLESS = /^(?:telemetry\.|process\.|user_agent\.|http\.user_agent$|severity$)/;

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

/** A key or a value as far as it is searched. */
export const searched = (text: string): string => cut(text, LIMITS.facetBytes);

/** The term of a key with exactly this value. */
export const pairTerm = (key: string, value: string): Term => digest(searched(aliasesOf(key)[0]!), searched(value));

/** The terms of the whole words in a text, in any case. */
export function wordTerms(text: string): Term[] {
  const words = text.slice(0, LIMITS.searchedText).toLowerCase().match(WORD) ?? [];
  return words.map((word) => known.words.get(word) ?? remember(known.words, word, digest(word)));
}

/** The term of a pair, and then those of its value's words. */
function termsOfPair([key, value]: Pair): Term[] {
  const values = known.pairs.get(key) ?? remember(known.pairs, key, new Map<string, Term[]>());
  const found = values.get(value);
  if (found) return found;
  const terms = [pairTerm(key, value), ...(WORDLESS.test(key) ? [] : wordTerms(searched(value)))];
  return value.length > LIMITS.facetBytes ? terms : remember(values, value, terms);
}

/** The keys and values of some attributes as text. Each item of a list counts as a value of its key. */
function pairsOf(attributes: JsonObject = {}): Pair[] {
  const pairs: Pair[] = [];
  for (const [key, value] of Object.entries(attributes)) {
    for (const item of Array.isArray(value) ? value : [value])
      if (typeof item !== 'object') pairs.push([key, String(item)]);
  }
  return pairs;
}

/** Whether some attributes have a value, as a search would find it. */
export function hasValue(attributes: JsonObject, key: string, value: string): boolean {
  const own = aliasesOf(key).flatMap((name) =>
    Object.hasOwn(attributes, name) ? pairsOf({ name: attributes[name]! }) : [],
  );
  return own.some(([, each]) => searched(each) === searched(value));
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
    return [...this.pairs, ...this.words];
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

/** The terms of an event: of its sender, its spans and every layer. */
export function termsOf(event: StoredEvent): Terms {
  const { resource, report, facets, spanAttributes, type, severity, fingerprint, message, body } = event;
  const ofBug = new Gathered();
  const ofEvent = new Gathered();
  ofBug.addPairs(pairsOf({ type, severity, fingerprint }));
  ofEvent.addPairs(Object.entries(facets));
  ofEvent.addText(message);
  if (spanAttributes)
    ofEvent.addPairs([...pairsOf(spanAttributes), ...platformPairs(spanAttributes, resource.attributes)]);
  // The root cause first, in case there are too many.
  for (const { type, code = null, kind = null, tags = [], message, context } of report.layers.toReversed()) {
    ofBug.addPairs(pairsOf({ type, code, kind, tag: tags }));
    ofEvent.addPairs(pairsOf(context));
    ofEvent.addText(message);
  }
  ofEvent.addPairs(pairsOf(report.context));
  ofEvent.addText(body ?? '');

  const shared = new Set([...senderTerms(resource), ...ofBug.list()]);
  return { shared: [...shared], own: ofEvent.list().filter((term) => !shared.has(term)) };
}
