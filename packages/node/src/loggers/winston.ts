import { summarize } from '@tracefault/core';
import { isError, read } from '@tracefault/core/internal';
import type { Severity } from '@tracefault/otel';
import { type LoggerOptions, createLogReporter, toLogged } from './logged.ts';

export type { LoggerOptions };

/** A log entry, as winston passes it through its formats. */
export interface LogEntry {
  level: string;
  message: unknown;
  [key: string | symbol]: unknown;
}

const [LEVEL, SPLAT] = [Symbol.for('level'), Symbol.for('splat')];

/** The levels of winston's npm and syslog sets. */
const LEVELS: Readonly<Record<string, Severity>> = {
  ...{ emerg: 'fatal', alert: 'fatal', crit: 'fatal', fatal: 'fatal', error: 'error' },
  ...{ warn: 'warn', warning: 'warn', notice: 'info', info: 'info' },
};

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
      const { level, message } = entry;
      const extra = [entry[SPLAT]].flat();
      const error = [...extra, entry.error, entry.err, message, entry].find(isError);
      const isEntry = Object.is(error, entry);
      if (!error) return entry;

      // winston copies an error's fields into the entry, and appends its live message. Neither is redacted.
      const copied = isEntry || error === extra[0] ? [...Object.keys(error), 'stack', 'cause'] : [];
      const kept = Object.entries(entry).filter(([key, value]) => value !== error && !copied.includes(key));
      const text = !isEntry && typeof message === 'string' ? message : '';
      const isAppended = copied.length > 0 && text.endsWith(` ${error.message}`);
      const own = isAppended ? text.slice(0, -error.message.length - 1) : text;
      const errorId = report(error, LEVELS[String(read(entry, LEVEL))], own);
      const symbols = { [LEVEL]: entry[LEVEL], [SPLAT]: entry[SPLAT] };
      return {
        ...Object.fromEntries(kept),
        ...symbols,
        level,
        message: own || summarize(error),
        error: toLogged(error),
        errorId,
      };
    },
  };
}
