import { summarize } from '@tracefault/core';
import { isError, isObject, read, readText } from '@tracefault/core/internal';
import { findErrors, isLiveError, redactErrors, redactField } from '../../loggers/fields.ts';
import { isLogged, redactQuotes, redactedCopy, toLogged } from '../../loggers/logged.ts';
import { type LoggerOptions, SEVERITIES, createLogReporter } from '../../loggers/report.ts';

export type { LoggerOptions };

/** A log entry, as winston passes it through its formats. */
export interface LogEntry {
  level: string;
  message: unknown;
  [key: string | symbol]: unknown;
}

const [LEVEL, SPLAT] = [Symbol.for('level'), Symbol.for('splat')];

/**
 * A winston format: an error is logged with its whole redacted tree, reported, and linked to its report by `errorId`.
 * Put it first, in place of `format.errors()`.
 *
 * @example
 * ```ts
 * createLogger({ format: format.combine(winstonFormat(), format.json()) });
 * ```
 */
export function winstonFormat(options: LoggerOptions = {}): { transform(entry: LogEntry): LogEntry } {
  const report = createLogReporter('winstonFormat', options);
  return {
    transform(entry) {
      const errors = errorsIn(entry);
      const [error] = errors;
      if (!error) return entry;

      const own = redactQuotes(ownText(entry, error), errors);
      const level = String(entry[LEVEL]).toLowerCase();
      const errorId = oncePerCall(error, `${level} ${own}`, () => report(error, SEVERITIES.get(level), own));
      const isData = isObject(entry.message) && entry.message !== error;
      return {
        errorId,
        ...fieldsOf(entry, error, errors),
        level: entry.level,
        message: isData ? redactErrors(entry.message, errors) : own || summarize(error),
        [LEVEL]: entry[LEVEL],
        // `format.splat()` prints these, and merges them into the entry again.
        [SPLAT]: entry[SPLAT] && splatOf(entry).map((value) => redactField(value, errors)),
      };
    },
  };
}

function splatOf(entry: LogEntry): unknown[] {
  const splat = entry[SPLAT];
  return Array.isArray(splat) ? splat : [];
}

/** The errors in an entry. The one to report comes first. */
function errorsIn(entry: LogEntry): object[] {
  if (isLiveError(entry)) return [entry];
  const named = [...splatOf(entry), entry.error, entry.err, entry.message];
  const live = findErrors([...named.filter(isLiveError), ...Object.values(entry), ...splatOf(entry)]);
  if (live.length > 0) return [...new Set(live)];
  // What only looks like an error counts where there is no real one. A child logger makes such a copy.
  const lookalike = [...named, entry].find(isError);
  return lookalike && !isLogged(lookalike) && !isLogged(entry.error) ? [lookalike] : [];
}

/** What the app said, without the error's message, which winston appends to it. */
function ownText(entry: LogEntry, error: object): string {
  const text = entry === error ? '' : (readText(entry, 'message') ?? '');
  const appended = ` ${readText(error, 'message')}`;
  const isAppended = splatOf(entry)[0] === error && text.endsWith(appended);
  return isAppended ? text.slice(0, -appended.length) : text;
}

/** The entry's fields, with the error's tree as `error` unless the app has given it a place of its own. */
function fieldsOf(entry: LogEntry, error: object, errors: object[]): Record<string, unknown> {
  const copy = redactedCopy(error);
  const isMerged = entry === error || splatOf(entry)[0] === error;
  const fields: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(entry)) {
    const isInTree = value === error || (isMerged && (key === 'stack' || key === 'cause'));
    // winston and its wrappers copy an error's fields into the entry.
    const isCopied = Object.hasOwn(error, key) && Object.is(read(error, key), value);
    if (!isInTree) fields[key] = isCopied ? read(copy, key) : redactErrors(value, errors);
  }
  const isNested =
    ![entry, ...splatOf(entry), ...Object.values(entry)].includes(error) && findErrors([{ ...entry }]).length > 0;
  if (!isNested) fields[fields.error === undefined ? 'error' : 'err'] = toLogged(error);
  return fields;
}

/** The last report, until the log call that made it has returned. */
let latest: { error: object; line: string; id: string } | undefined;

/** Each transport runs its own format on a copy of the entry, which is still one failure. */
function oncePerCall(error: object, line: string, report: () => string | undefined): string | undefined {
  if (latest?.error === error && latest.line === line) return latest.id;
  const id = report();
  if (!id) return undefined;
  latest = { error, line, id };
  void Promise.resolve().then(() => (latest = undefined));
  return id;
}
