import { className, isError, isObject, read, safely, show } from '../inspect/read.ts';
import { isSensitiveKey } from '../redact/keys.ts';
import { isSecret } from '../redact/secret.ts';
import { isLazy } from '../wrap/lazy.ts';
import { type Cleaner, cleanText, hide } from './cleaner.ts';
import { LIMITS, cut } from './limits.ts';
import type { Json, JsonObject } from './report.ts';

/** The key under which a cut object says how much is missing. */
export const MORE = '…';

/** Any object's fields as redacted, bounded JSON. `onHidden` hears of each top-level key that lost something. */
export function cleanContext(context: object, cleaner: Cleaner, onHidden?: (key: string) => void): JsonObject {
  // Half a report, so that one huge context does not push out the other layers.
  cleaner.room = LIMITS.report / 2;
  return cleanFields(
    safely(() => Object.keys(context)) ?? [],
    (key) => read(context, key),
    cleaner,
    [context],
    onHidden,
  );
}

function cleanFields(
  keys: readonly string[],
  valueOf: (key: string) => unknown,
  cleaner: Cleaner,
  path: object[],
  onHidden?: (key: string) => void,
): JsonObject {
  const fields: [string, Json][] = [];
  let done = 0;
  for (const key of keys) {
    if (done === LIMITS.keys || cleaner.room <= 0) break;
    done++;
    const value = valueOf(key);
    if (value === undefined || (isLazy(value) && value.level === 'debug' && !cleaner.debug)) continue;
    const hits = cleaner.hits;
    // A flag, or a count such as `maxTokens`, tells nothing.
    const isHarmless =
      value === null || typeof value === 'boolean' || (typeof value === 'number' && /tokens$/i.test(key));
    const isHidden = cleaner.redact && !isHarmless && !isSecret(value) && isSensitiveKey(key);
    cleaner.room -= key.length + 4;
    fields.push([cut(cleanKey(key, cleaner), 256), isHidden ? hide(value, cleaner) : cleanValue(value, cleaner, path)]);
    if (cleaner.hits > hits) onHidden?.(key);
  }
  if (done < keys.length) {
    fields.push([MORE, `${keys.length - done} more keys`]);
    // No rule has seen these, so no template may show them.
    if (cleaner.redact) for (const key of keys.slice(done)) onHidden?.(key);
  }
  // Unlike assignment, this keeps a key named `__proto__` as data.
  return Object.fromEntries(fields);
}

function cleanKey(key: string, cleaner: Cleaner): string {
  return /^[a-z]{0,30}$/i.test(key) ? key : cleanText(key, cleaner);
}

function cleanValue(value: unknown, cleaner: Cleaner, path: object[]): Json {
  cleaner.room -= 2;
  if (value === undefined || value === null || typeof value === 'boolean') return value ?? null;
  if (typeof value === 'number' && Math.abs(value) < 1e13) return value + 0;
  if (isObject(value) && typeof value !== 'function') {
    if (path.includes(value)) return '[circular]';
    return safely(() => cleanObject(value, cleaner, [...path, value])) ?? '[unreadable]';
  }
  const text = cleanText(show(value), cleaner);
  cleaner.room -= text.length;
  // A long number went through the rules as text, since it may be a card's.
  return Number.isFinite(value) && text === show(value) ? (value as number) : text;
}

function cleanObject(value: object, cleaner: Cleaner, path: object[]): Json {
  const instead = (other: unknown): Json => cleanValue(other, cleaner, path.slice(0, -1));
  if (isSecret(value)) return hide(value.reveal(), cleaner);
  if (isLazy(value)) return value.level === 'debug' && !cleaner.debug ? '[debug]' : instead(value.value);
  if (isError(value)) return instead(cleaner.describe?.(value) ?? `[${className(value)}]`);
  if (ArrayBuffer.isView(value)) return `[${className(value)}: ${value.byteLength} bytes]`;
  if ([RegExp, String, Number, Boolean].some((type) => value instanceof type)) return instead(show(value));
  // Sockets, requests, agents, clients and DOM nodes: huge, and full of credentials under keys that no rule knows.
  if (['emit', 'addEventListener', 'then'].some((method) => typeof read(value, method) === 'function')) {
    return `[${className(value)}]`;
  }
  const toJson = read(value, 'toJSON');
  const data: unknown = typeof toJson === 'function' ? toJson.call(value) : value;
  if (!isObject(data)) return instead(data) ?? 'null';
  if (path.length > LIMITS.depth) return `[${className(value)}: too deep]`;

  if (Array.isArray(data) || data instanceof Set)
    return cleanList(Array.isArray(data) ? data : [...data], cleaner, path);
  // Map, Headers, URLSearchParams and FormData
  if (typeof read(data, 'get') === 'function' && Symbol.iterator in data && 'forEach' in data) {
    const entries = new Map<string, unknown>();
    (data as Map<unknown, unknown>).forEach((item, key) => entries.set(show(key), item));
    return cleanFields([...entries.keys()], (key) => entries.get(key), cleaner, path);
  }
  return cleanFields(Object.keys(data), (key) => read(data, key), cleaner, path);
}

function cleanList(list: readonly unknown[], cleaner: Cleaner, path: object[]): Json[] {
  const items: Json[] = [];
  while (items.length < Math.min(list.length, LIMITS.items) && cleaner.room > 0) {
    items.push(cleanValue(read(list, items.length), cleaner, path));
  }
  return items.length < list.length ? [...items, `${MORE} ${list.length - items.length} more items`] : items;
}
