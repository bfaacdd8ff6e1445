import { formatWithOptions, stripVTControlCharacters, types } from 'node:util';
import { summarize } from '@tracefault/core';
import {
  DATA_KEYS,
  REDACTED,
  className,
  cleanContext,
  cleanUrl,
  createCleaner,
  isError,
  isLabelledSecret,
  isObject,
  isSecret,
  withoutLoggedData,
} from '@tracefault/core/internal';

const MOST_DEPTH = 3;
const MOST_FIELDS = 20;
/** A breadcrumb keeps 1 KiB. The rest is there so that a secret which straddles the cut is still recognised. */
const MOST_CHARACTERS = 3072;

/** URLs, and the paths that request loggers print. */
const ADDRESS = /(?:https?:\/\/|(?<![^\s"'=(])\/)[^\s"'<>)]*/g;

/** The text of a console call for its breadcrumb, and the errors among its arguments. */
export function describeCall(args: readonly unknown[]): { line: string; errors: Error[] } {
  const errors: Error[] = [];
  const labels = labelsOf(args);
  const values = args.map((value, index) => {
    const copy = copyOf(value, MOST_DEPTH, errors);
    return !isError(value) && isHidden(labels[index], copy) ? REDACTED : copy;
  });
  // Objects are cleaned by their keys. The line as a whole is cleaned as every breadcrumb is.
  const clean = values.map((value) => (isObject(value) ? cleanContext({ value }, createCleaner()).value : value));
  const line = formatWithOptions({ breakLength: Infinity, depth: MOST_DEPTH }, ...clean).slice(0, MOST_CHARACTERS);
  return { line: withoutLoggedData(stripVTControlCharacters(line)).replace(ADDRESS, (url) => cleanUrl(url)), errors };
}

/** The text that stands before each argument in the line: a part of the format, or else the argument before it. */
function labelsOf(args: readonly unknown[]): unknown[] {
  const [format] = args;
  const parts = typeof format === 'string' ? format.slice(0, MOST_CHARACTERS).split(/%[sdifjoOc]/) : [format];
  const ofPlaceholders = parts.slice(0, -1);
  // A value that fills a placeholder is no label, but the rest of the format is.
  return [undefined, ...ofPlaceholders, parts.at(-1), ...args.slice(ofPlaceholders.length + 1)];
}

function isHidden(label: unknown, value: unknown): boolean {
  if (typeof label !== 'string') return false;
  const text = stripVTControlCharacters(label.slice(-MOST_CHARACTERS));
  // A statement's parameters follow it, as in Sequelize's logger.
  const isParameters = isObject(value) && /[?$]\d*[\s,);]|[?$]\d*$/.test(text) && /\b(where|values|set)\b/i.test(text);
  return isParameters || isLabelledSecret(text, value);
}

/** The plain data in a value, read without running any of the app's code. Its errors go into `errors`. */
function copyOf(value: unknown, depth: number, errors: Error[]): unknown {
  if (typeof value === 'string') {
    const text = value.slice(0, MOST_CHARACTERS);
    // Once it is printed in quotes, a statement's own quotes can no longer be read.
    return depth < MOST_DEPTH ? withoutLoggedData(text) : text;
  }
  if (!isObject(value)) return value;
  if (types.isProxy(value)) return '[Proxy]';
  if (isSecret(value)) return value;
  if (isError(value)) {
    errors.push(value);
    // Unlike the message and the stack, a summary is without the data that a library has put into its error.
    return `${className(value)}: ${summarize(value)}`;
  }
  if (types.isDate(value)) return new Date(value).toJSON();
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = Array.isArray(value) || prototype === null || prototype === Object.prototype;
  if (!isPlain || depth === 0) return `[${className(value)}]`;

  const fieldOf = (key: string | number): unknown => {
    const { value: field, get } = Object.getOwnPropertyDescriptor(value, key) as { value?: unknown; get?: unknown };
    return get ? '[Getter]' : copyOf(field, depth - 1, errors);
  };
  if (Array.isArray(value)) {
    const items = Array.from({ length: Math.min(value.length, MOST_FIELDS) }, (_, index) =>
      index in value ? fieldOf(index) : undefined,
    );
    return value.length > MOST_FIELDS ? [...items, `… ${value.length - MOST_FIELDS} more items`] : items;
  }
  const keys = Object.keys(value);
  // What knex and drivers log of a query.
  const isQuery = keys.some((key) => /^(sql|query|text)$/.test(key));
  const shown = (key: string): unknown => (isQuery && DATA_KEYS.test(key) ? REDACTED : fieldOf(key));
  const fields = Object.fromEntries(keys.slice(0, MOST_FIELDS).map((key) => [key, shown(key)]));
  return keys.length > MOST_FIELDS ? { ...fields, '…': `${keys.length - MOST_FIELDS} more keys` } : fields;
}
