import { isSecretPair } from '../redact/keyed.ts';
import { isSensitiveField, isSensitiveKey } from '../redact/keys.ts';
import { hideIncidental, redactText } from '../redact/text.ts';
import type { Json, JsonObject } from '../value/json.ts';
import { isLazy } from '../value/lazy.ts';
import { MOST_DEPTH, MOST_ITEMS, MOST_KEYS, MOST_REPORT_BYTES, MOST_STRING_BYTES, cut } from '../value/limits.ts';
import { className, isError, isObject, read, readFields, safely, show } from '../value/read.ts';
import { REDACTED, isSecret } from '../value/secret.ts';

/** What one pass over an error's values needs to know, and what it learns. */
export interface Cleaner {
  /** Hides secrets by their shape. Without it, no rule applies, and only `secret` values are hidden. */
  redact?: (text: string) => string;
  /** Takes more out of a value under the key `url` or `page` than the rules would. */
  cleanUrl?: (url: string) => string;
  /** Whether lazy values of level `'debug'` are computed. */
  debug?: boolean;
  /** Texts to replace wherever they are quoted: the values that were hidden by key, and messages that held data. */
  hidden: Map<string, string>;
  /** The user's data that libraries' errors hold. */
  data: Set<string>;
  /** The keys whose values are such data. */
  dataKeys?: RegExp;
  /** How many more characters the current context may take. */
  room: number;
  /** The text for an error that is met as a value. */
  describe?: (error: Error) => string;
}

/** A cleaner that has seen nothing yet. */
export function createCleaner(redact = true, debug?: boolean): Cleaner {
  return { redact: redact ? redactText : undefined, debug, hidden: new Map(), data: new Set(), room: 0 };
}

/** A cleaner for what the app has not given on purpose, such as a message. What it learns, `cleaner` learns too. */
export function forIncidental(cleaner: Cleaner): Cleaner {
  const { redact } = cleaner;
  const redactMore = (text: string): string => hideIncidental(redact!(text));
  return redact ? Object.assign({}, cleaner, { redact: redactMore }) : cleaner;
}

/** How many things a cleaner has learnt to hide. */
export function hiddenCount({ hidden, data }: Cleaner): number {
  return hidden.size + data.size;
}

/** How far past the limit a long text is read, so that a secret which straddles the cut is still recognised. */
const OVERLAP = 2048;

/** A text, redacted and cut to `bytes`. */
export function cleanText(text: string, cleaner: Cleaner, bytes: number = MOST_STRING_BYTES): string {
  // Longest first, since one secret may hold another.
  const hidden = [...cleaner.hidden.keys(), ...cleaner.data].sort((a, b) => b.length - a.length);
  const replace = (value: string): void => {
    const replacement = cleaner.hidden.get(value);
    text = replacement === undefined ? withoutDatum(text, value) : text.replaceAll(value, () => replacement);
  };
  // One that is longer than the overlap would not be found once the text is cut.
  for (const value of hidden) if (value.length > OVERLAP) replace(value);
  const partial = text.length > MOST_STRING_BYTES + OVERLAP;
  text = text.slice(0, MOST_STRING_BYTES + OVERLAP);
  for (const value of hidden) if (text.includes(value)) replace(value);
  text = cleaner.redact?.(text) ?? text;
  // Redaction shortens a text, which could bring the window's ragged end, and half a secret, into view.
  if (partial && !/\[redacted]\W{0,2}$/.test(text)) bytes = Math.min(bytes, text.length - OVERLAP);
  return cut(text, bytes, partial);
}

/** Shorter values, as in `auth: 'none'`, would blank out ordinary words wherever they appear. */
const TELLING_LENGTH = 6;

/** A short datum goes only where it stands in quotes or brackets. */
function withoutDatum(text: string, value: string): string {
  if (value.length >= TELLING_LENGTH) return text.replaceAll(value, REDACTED);
  for (const [open, close] of ['""', "''", '``', '()']) {
    text = text.replaceAll(open + value + close, open + REDACTED + close);
  }
  return text;
}

/** Notes that a value is secret, and returns what stands in its place. */
function hide(value: unknown, cleaner: Cleaner): string {
  const isTelling = typeof value === 'string' && value.length >= TELLING_LENGTH && !REDACTED.includes(value);
  if (isTelling && cleaner.hidden.size < MOST_KEYS) cleaner.hidden.set(value, REDACTED);
  return REDACTED;
}

const MOST_DATA = 256;

/** Notes every text and number in a value as the user's data, and returns what stands in its place. */
export function hideData(value: unknown, { data }: Cleaner): string {
  const pending = [value];
  // Breadth first and bounded: a value may be huge, or hold itself.
  for (let index = 0; index < pending.length && data.size < MOST_DATA; index++) {
    const item = pending[index];
    const isText = typeof item === 'string' || typeof item === 'number' || typeof item === 'bigint';
    if (isText && !REDACTED.includes(String(item))) data.add(String(item));
    if (isObject(item) && !ArrayBuffer.isView(item) && pending.length < 4 * MOST_DATA) {
      pending.push(
        ...readFields(item)
          .slice(0, MOST_DATA)
          .map(([, inner]) => inner),
      );
    }
  }
  return REDACTED;
}

const CUT_MARK = /^(?:… )?(\d+) more (?:items|keys)$/;

type Field = readonly [key: unknown, value: unknown];

/** Any object's fields as redacted JSON. It takes half a report at most, so that it cannot push out the other layers. */
export function cleanContext(context: unknown, cleaner: Cleaner): JsonObject {
  cleaner.room = MOST_REPORT_BYTES / 2;
  return cleanFields(readFields(context), cleaner, [context]);
}

function cleanFields(given: readonly Field[], cleaner: Cleaner, path: unknown[]): JsonObject {
  const fields: [string, Json][] = [];
  let done = 0;
  // A header is often `{ name, value }`.
  const label = given.find(([key]) => key === 'name' || key === 'key')?.[1];
  for (const [name, value] of given) {
    if (fields.length === MOST_KEYS || cleaner.room <= 0) break;
    const key = show(name);
    const clean = cleanField(key === 'value' && isSensitiveName(label) ? label : key, value, cleaner, path);
    if (clean !== undefined) fields.push([/^[a-z]{0,30}$/i.test(key) ? key : cleanText(key, cleaner, 256), clean]);
    cleaner.room -= key.length + 4;
    done++;
  }
  const left = given.slice(done).map(([, value]) => value);
  if (left.length > 0) fields.push(['…', `${countLeftOut(left, 0)} more keys`]);
  // Unlike assignment, this keeps a key named `__proto__` as data.
  return Object.fromEntries(fields);
}

function isSensitiveName(label: unknown): label is string {
  return typeof label === 'string' && isSensitiveKey(label);
}

function cleanField(key: string, value: unknown, cleaner: Cleaner, path: unknown[]): Json | undefined {
  if (cleaner.redact && !isSecret(value) && isSensitiveField(key, value)) return hide(value, cleaner);
  if (value != null && cleaner.dataKeys?.test(key)) return hideData(value, cleaner);
  if (typeof value === 'string' && cleaner.cleanUrl && /^(url|page)$/.test(key)) {
    value = hideIncidental(cleaner.cleanUrl(value));
  }
  // An id that the app gives as context is meant to be sent, although the query that failed had it too.
  const isChosenId = cleaner.data.size > 0 && !isObject(value) && /(^|[._-])id$|[a-z]I[dD]$/.test(key);
  return cleanValue(value, isChosenId ? { ...cleaner, data: new Set() } : cleaner, path);
}

function cleanValue(value: unknown, cleaner: Cleaner, path: unknown[]): Json | undefined {
  cleaner.room -= 2;
  if (isLazy(value)) value = value.level === 'debug' && !cleaner.debug ? undefined : value.value;
  if (value == null || typeof value === 'boolean') return value;
  if (typeof value === 'object') {
    if (path.includes(value)) return '[circular]';
    return safely(() => cleanObject(value, cleaner, [...path, value])) ?? '[unreadable]';
  }
  // A number goes through the rules as text, since it may be a card's.
  const text = cleanText(show(value), cleaner);
  cleaner.room -= text.length;
  return Number.isFinite(value) && text === show(value) ? +text : text;
}

function cleanObject(value: object, cleaner: Cleaner, path: unknown[]): Json | undefined {
  const name = className(value);
  const has = (method: string): boolean => typeof read(value, method) === 'function';
  if (isSecret(value)) return hide(value.reveal(), cleaner);
  if (isError(value)) return cleanValue(cleaner.describe?.(value) ?? `[${name}]`, cleaner, path);
  if (/^(RegExp|String|Number|Boolean)$/.test(name)) return cleanValue(show(value), cleaner, path);
  // Bytes, sockets, requests, agents, clients and DOM nodes: huge, and full of credentials under keys that no rule knows.
  if (ArrayBuffer.isView(value) || ['emit', 'addEventListener', 'then'].some(has)) return `[${name}]`;
  if (has('toJSON')) value = (value as { toJSON(): object }).toJSON();
  if (!isObject(value)) return cleanValue(value, cleaner, path) ?? 'null';
  if (path.length > MOST_DEPTH) return `[${name}: too deep]`;
  if (value instanceof Set) value = [...value];
  if (Array.isArray(value)) return cleanList(value, cleaner, path);
  // Map, Headers, URLSearchParams and FormData
  return cleanFields(
    has('get') && has('forEach') ? [...(value as Map<unknown, unknown>)] : readFields(value),
    cleaner,
    path,
  );
}

function cleanList(list: readonly unknown[], cleaner: Cleaner, path: unknown[]): Json[] {
  const items: Json[] = [];
  while (items.length < Math.min(list.length, MOST_ITEMS) && cleaner.room > 0) {
    const [before, item] = [read(list, items.length - 1), read(list, items.length)];
    const isPaired = typeof before === 'string' && typeof item === 'string' && isSecretPair(before, item);
    items.push((cleaner.redact && isPaired ? hide(item, cleaner) : cleanValue(item, cleaner, path)) ?? null);
  }
  if (items.length < list.length) items.push(`… ${countLeftOut(list, items.length)} more items`);
  return items;
}

/** How many values there are from `start` on. Where a context is cleaned again, the first cut's mark is among them. */
function countLeftOut(values: readonly unknown[], start: number): number {
  const marks = values
    .slice(start, start + MOST_KEYS)
    .map((value) => typeof value === 'string' && CUT_MARK.exec(value));
  return marks.reduce((count, mark) => count + (mark ? Number(mark[1]) - 1 : 0), values.length - start);
}
