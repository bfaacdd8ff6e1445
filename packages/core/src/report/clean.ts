import { isSensitiveField } from '../redact/keys.ts';
import { redactText } from '../redact/text.ts';
import type { Json, JsonObject } from '../value/json.ts';
import { isLazy } from '../value/lazy.ts';
import { MOST_DEPTH, MOST_ITEMS, MOST_KEYS, MOST_REPORT_BYTES, MOST_STRING_BYTES, cut } from '../value/limits.ts';
import { className, isError, isObject, read, readFields, safely, show } from '../value/read.ts';
import { REDACTED, isSecret } from '../value/secret.ts';

/** What one pass over an error's values needs to know, and what it learns. */
export interface Cleaner {
  /** Hides secrets by their shape. Without it, no rule applies, and only `secret` values are hidden. */
  redact?: (text: string) => string;
  /** Takes more out of a value under the key `url` than the rules would. */
  cleanUrl?: (url: string) => string;
  /** Whether lazy values of level `'debug'` are computed. */
  debug?: boolean;
  /** The values that were hidden by key, so that messages which quote them lose them too. */
  hidden: Set<string>;
  /** How many more characters the current context may take. */
  room: number;
  /** The text for an error that is met as a value. */
  describe?: (error: Error) => string;
}

/** A cleaner that has seen nothing yet. */
export function createCleaner(redact = true, debug?: boolean): Cleaner {
  return { redact: redact ? redactText : undefined, debug, hidden: new Set(), room: 0 };
}

/** How far past the limit a long text is read, so that a secret which straddles the cut is still recognised. */
const OVERLAP = 2048;

/** A text, redacted and cut to `bytes`. */
export function cleanText(text: string, cleaner: Cleaner, bytes: number = MOST_STRING_BYTES): string {
  const partial = text.length > MOST_STRING_BYTES + OVERLAP;
  text = text.slice(0, MOST_STRING_BYTES + OVERLAP);
  // Longest first, since one secret may hold another.
  for (const value of [...cleaner.hidden].sort((a, b) => b.length - a.length)) text = text.replaceAll(value, REDACTED);
  text = cleaner.redact?.(text) ?? text;
  // Redaction shortens a text, which could bring the window's ragged end, and half a secret, into view.
  if (partial && !/\[redacted]\W{0,2}$/.test(text)) bytes = Math.min(bytes, text.length - OVERLAP);
  return cut(text, bytes, partial);
}

/** Notes that a value is secret, and returns what stands in its place. */
function hide(value: unknown, cleaner: Cleaner): string {
  // Short values, as in `auth: 'none'`, would blank out ordinary words wherever they appear.
  const isTelling = typeof value === 'string' && value.length > 5 && !REDACTED.includes(value);
  if (isTelling && cleaner.hidden.size < MOST_KEYS) cleaner.hidden.add(value);
  return REDACTED;
}

type Field = readonly [key: unknown, value: unknown];

/** Any object's fields as redacted JSON. It takes half a report at most, so that it cannot push out the other layers. */
export function cleanContext(context: unknown, cleaner: Cleaner): JsonObject {
  cleaner.room = MOST_REPORT_BYTES / 2;
  return cleanFields(readFields(context), cleaner, [context]);
}

function cleanFields(given: readonly Field[], cleaner: Cleaner, path: unknown[]): JsonObject {
  const fields: [string, Json][] = [];
  let left = given.length;
  for (const [name, value] of given) {
    if (fields.length === MOST_KEYS || cleaner.room <= 0) break;
    const key = show(name);
    const isHidden = cleaner.redact && !isSecret(value) && isSensitiveField(key, value);
    const url = key === 'url' && typeof value === 'string' ? cleaner.cleanUrl?.(value) : undefined;
    const clean = isHidden ? hide(value, cleaner) : cleanValue(url ?? value, cleaner, path);
    if (clean !== undefined) fields.push([/^[a-z]{0,30}$/i.test(key) ? key : cleanText(key, cleaner, 256), clean]);
    cleaner.room -= key.length + 4;
    left--;
  }
  if (left) fields.push(['…', `${left} more keys`]);
  // Unlike assignment, this keeps a key named `__proto__` as data.
  return Object.fromEntries(fields);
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
    items.push(cleanValue(read(list, items.length), cleaner, path) ?? null);
  }
  if (items.length < list.length) items.push(`… ${list.length - items.length} more items`);
  return items;
}
