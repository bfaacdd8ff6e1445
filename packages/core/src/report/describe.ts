import { pick, plainFields, windowOf } from '../libraries/fields.ts';
import type { Describer, Hide, Thrown } from '../settings/describer.ts';
import { readPath, safely, show } from '../value/read.ts';
import { REDACTED } from '../value/secret.ts';
import { type Cleaner, cleanContext, createCleaner, hideData } from './clean.ts';
import type { Layer } from './report.ts';

/** The names under which libraries keep what they were given. */
export const DATA_KEYS = /^(param(eter)?s|bindings|values?|args|variables|input|rows?|received)$/;

/**
 * The message and the clean context of another library's error, as its describer says. Without one, it gets its own
 * plain fields. The data that it holds is noted in `cleaner`.
 */
export function describeError(
  thrown: object,
  given: string,
  status: object,
  cleaner: Cleaner,
  { fields, data, message }: Partial<Describer> = {},
): Pick<Layer, 'message' | 'context'> {
  const error = thrown as Thrown;
  const own = createCleaner();
  const hide: Hide = (value) => {
    hideData(value, own);
    return hideData(value, cleaner);
  };
  const knowsData = safely(() =>
    hide(typeof data === 'function' ? data(error) : data?.map((path) => readPath(error, path))),
  );
  // A describer that fails may have been about to take data out, so nothing is sent unseen.
  if (!knowsData) return { message: REDACTED, context: cleanContext(status, cleaner) };
  const shown = message ? (safely(() => message(windowOf(given), hide, error)) ?? REDACTED) : given;
  const chosen = safely(() => (typeof fields === 'function' ? fields(error, hide) : fields && pick(error, fields)));
  // Not spreads with more fields: for each of those, V8 leaves a hidden class in the old generation.
  const explaining = Object.assign({}, status, fields ? chosen : plainFields(error));
  const context = cleanContext(explaining, fields ? cleaner : Object.assign({}, cleaner, { dataKeys: DATA_KEYS }));

  const safe = withoutWords(show(shown), own.data);
  // Other layers may quote the message, with data that is too short to be known by its value.
  if (given && !safe.includes(given)) cleaner.hidden.set(given, safe);
  return { message: safe, context };
}

/** In the library's own message, a short datum also goes where it is a word. */
function withoutWords(message: string, data: Set<string>): string {
  if (data.size === 0) return message;
  return message.replace(/[\p{L}\d]+/gu, (word) => (word.length > 2 && data.has(word) ? REDACTED : word));
}
