import { formatWithOptions, stripVTControlCharacters, types } from 'node:util';
import { summarize } from '@tracefault/core';
import {
  className,
  cleanContext,
  cleanUrl,
  createCleaner,
  isError,
  isObject,
  isSecret,
  readStatement,
  safely,
} from '@tracefault/core/internal';
import { storage } from '../context/scopes.ts';
import { exchangeAround } from '../request/http.ts';
import { reportLogged } from '../request/report-logged.ts';
import { here, leaveBreadcrumb } from './breadcrumbs.ts';
import { noteLoggedError } from './logged-exit.ts';
import { isFirstPatch, isWatching } from './state.ts';
import { noteLogged } from './unexplained.ts';

const LEVELS = ['debug', 'info', 'log', 'warn', 'error'] as const;
const MOST_DEPTH = 3;
const MOST_FIELDS = 20;
/** A breadcrumb keeps 1 KiB. The rest is there so that a secret which straddles the cut is still recognised. */
const MOST_CHARACTERS = 3072;

/** Whether a call is being noted. Another patch may log in turn. */
let isBusy = false;

/** Makes console output breadcrumbs, and a logged `Error` a clue to its request's failure. Node 20 has no channel for it. */
export function patchConsole(): void {
  if (!isFirstPatch(console)) return;
  for (const level of LEVELS) {
    const original = Reflect.get(console, level);
    const { [level]: patched } = {
      [level](this: unknown, ...args: unknown[]): void {
        if (isWatching('console') && !isBusy) {
          isBusy = true;
          safely(() => note(level, args));
          isBusy = false;
        }
        return original.apply(this, args);
      },
    };
    Reflect.set(console, level, patched);
  }
}

function note(level: string, args: readonly unknown[]): void {
  const errors: Error[] = [];
  const values = args.map((value) => copyOf(value, MOST_DEPTH, errors));
  // Objects are cleaned by their keys. The line as a whole is cleaned as every breadcrumb is.
  const clean = values.some(isObject) ? (cleanContext({ values }, createCleaner()).values as unknown[]) : values;
  const line = formatWithOptions({ breakLength: Infinity, depth: MOST_DEPTH }, ...clean);
  leaveBreadcrumb(here(), withoutData(stripVTControlCharacters(line.slice(0, MOST_CHARACTERS))), { console: level });

  const [error] = errors;
  if (!error) return;
  const isSevere = level === 'error';
  if (isSevere) noteLoggedError(error, storage().getStore());
  if (isSevere && isWatching('loggedErrors')) reportLogged(error, 'error');
  const exchange = exchangeAround();
  if (exchange) noteLogged(exchange, error, isSevere);
}

/** URLs, and the paths that request loggers print. */
const ADDRESS = /(?:https?:\/\/|(?<![^\s"'=(])\/)[^\s"'<>)]*/g;
/** The start of a statement, in the shapes that a sentence does not have. */
const STATEMENT =
  /\b(?:select\s[^]*?\sfrom\s|(?:insert|replace)\s+(?:\w+\s+){0,2}into\s|update\s+\S+\s+set\s|delete\s+from\s)|\b(?:create|alter)\s+(?:user|role)\s+\S+\s+(?:with|identified|password)\s/i;

/** A line without the tokens in its URLs, and without the values of the SQL that ORMs log by default. */
function withoutData(line: string): string {
  const start = line.search(STATEMENT);
  const shaped = start < 0 ? line : line.slice(0, start) + readStatement(line.slice(start)).shape;
  return shaped.replace(ADDRESS, (address) => cleanUrl(address));
}

/** The plain data in a value, read without running any of the app's code. Its errors go into `errors`. */
function copyOf(value: unknown, depth: number, errors: Error[]): unknown {
  if (typeof value === 'string') return value.slice(0, MOST_CHARACTERS);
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
  const fields = Object.fromEntries(keys.slice(0, MOST_FIELDS).map((key) => [key, fieldOf(key)]));
  return keys.length > MOST_FIELDS ? { ...fields, '…': `${keys.length - MOST_FIELDS} more keys` } : fields;
}
