import { causeOf } from '../inspect/edges.ts';
import type { Hide } from '../settings/describer.ts';
import { MOST_STRING_BYTES } from '../value/limits.ts';
import { isError, isObject, read, readFields, readPath, safely } from '../value/read.ts';

// What a layer shows elsewhere, and what belongs to the transport rather than to the failure.
const LEFT_OUT =
  /^(_.*|name|message|stack|code|cause|errors|suppressed|config|options|req(uest)?|res(ponse)?|socket|agent|client|connection|domain|headers|body|cert|output|is[A-Z].*|expose|statusCode)$/;

/** An error's own fields that are plain data, not yet redacted. */
export function plainFields(error: object): object {
  const [inner] = causeOf(error);
  const isShown = ([key, value]: [string, unknown]): boolean =>
    !LEFT_OUT.test(key) && (isError(value) ? value !== inner : isPlainData(value));
  return Object.fromEntries(readFields(error).filter(isShown));
}

function isPlainData(value: unknown): boolean {
  if (!isObject(value)) return value != null;
  return !!safely(() => {
    const prototype: unknown = Object.getPrototypeOf(value);
    // An object literal of any realm has at most one prototype.
    return Array.isArray(value) || value instanceof Date || !prototype || !Object.getPrototypeOf(prototype);
  });
}

/** The values at these paths, each under the last name of its path. Of two with one name, the first wins. */
export function pick(error: unknown, paths: readonly string[]): Record<string, unknown> {
  const picked: Record<string, unknown> = {};
  for (const path of paths) picked[path.split('.').pop()!] ??= readPath(error, path) ?? undefined;
  return picked;
}

/** A field's items, if it is a list. */
export function listAt(holder: unknown, key: string): unknown[] {
  const list = read(holder, key);
  return Array.isArray(list) ? list.slice(0, 1000) : [];
}

/** A text without what follows the first group of each pattern, up to the end of its match. */
export function hideMatches(text: string, patterns: readonly RegExp[], hide: Hide): string {
  const replace = (all: string, lead: string): string => lead + hide(all.slice(lead.length));
  return patterns.reduce((rest, pattern) => rest.replace(pattern, replace), windowOf(text));
}

/** As much of a text as could be sent, and its end, where the quote closes that a huge value has opened. */
export function windowOf(text: string): string {
  const most = 2 * MOST_STRING_BYTES;
  return text.length > most ? text.slice(0, most - 1000) + text.slice(-1000) : text;
}
