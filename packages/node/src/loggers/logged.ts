import type { ErrorJson } from '@tracefault/core';
import {
  MOST_REPORT_BYTES,
  buildReport,
  causeOf,
  createCleaner,
  isObject,
  read,
  readText,
  safely,
  stackText,
  toErrorJson,
} from '@tracefault/core/internal';
import { logCopies } from '../operations/logged.ts';
import { frameReader } from '../program/format-error.ts';

/** An error in a log line: its whole redacted tree, and mapped stack text. */
export type Logged = ErrorJson & { stack: string };

/** What each value that was made here is in a line. A second logger or format may meet it again. */
const made = new WeakMap<object, Logged>();

/** Whether a value was made here, and so is redacted already. */
export function isLogged(value: unknown): boolean {
  return isObject(value) && made.has(value);
}

/** What a line shows of an error. */
export function toLogged(error: object): Logged {
  const known = made.get(error);
  if (known) return known;
  const stack = stackText(buildReport(error, createCleaner(), frameReader()), MOST_REPORT_BYTES / 4);
  const logged = { ...toErrorJson(error), stack };
  made.set(logged, logged);
  logCopies.add(logged);
  return logged;
}

/** An `Error` with the same fields, redacted, for the app's serializers and formats. As JSON it is the whole tree. */
export function redactedCopy(error: object): Error {
  const logged = toLogged(error);
  const keys = safely(() => Object.keys(error)) ?? [];
  const fields: Record<string, unknown> = { ...logged.context, ...logged };
  // A report has it as the kind's status, not as a field.
  if (typeof read(error, 'statusCode') === 'number') fields.statusCode = read(error, 'statusCode');
  // Serializers take an error's type from its constructor.
  Object.assign(fields, { constructor: read(error, 'constructor'), toJSON: () => logged });

  const copy = Object.create(Error.prototype) as Error;
  for (const [key, value] of Object.entries(fields)) {
    Object.defineProperty(copy, key, { value, enumerable: keys.includes(key), writable: true, configurable: true });
  }
  made.set(copy, logged);
  logCopies.add(copy);
  return copy;
}

const MOST_CAUSES = 8;

/** Redacts what a text quotes of these errors, as in `log.error({ err }, err.message)`, and leaves the rest. */
export function redactQuotes(text: string, errors: readonly object[]): string {
  for (const error of errors) {
    let layer: unknown = error;
    for (let depth = 0; depth < MOST_CAUSES && isObject(layer); depth++) {
      for (const part of ['stack', 'message'] as const) {
        const live = readText(layer, part);
        if (live && text.includes(live)) text = text.split(live).join(toLogged(layer)[part]);
      }
      [layer] = causeOf(layer);
    }
  }
  return text;
}
