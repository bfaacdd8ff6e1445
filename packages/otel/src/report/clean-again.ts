import type { Json, JsonObject, Report } from '@tracefault/core';
import { type Cleaner, cleanContext, cleanText, isObject, read } from '@tracefault/core/internal';

/** Cleans a report's own context and its breadcrumbs once more, with all that `cleaner` knows by now. */
export function cleanNotesAgain(report: Pick<Report, 'context' | 'breadcrumbs'>, cleaner: Cleaner): void {
  report.context &&= cleanAgain(report.context, cleaner);
  report.breadcrumbs &&= report.breadcrumbs.map((crumb) => {
    const data = crumb.data && cleanAgain(crumb.data, cleaner);
    return { ...crumb, data, message: cleanText(crumb.message, cleaner) };
  });
}

/** Cleans a context that may have been cut before. */
export function cleanAgain(context: JsonObject, cleaner: Cleaner): JsonObject {
  const clean = cleanContext(context, cleaner);
  restoreCounts(clean, context);
  return clean;
}

const CUT_MARK = /^(… )?(\d+) more (items|keys)$/;

/** A second cut takes the first one's mark for a single item. This adds back the items that the mark stood for. */
function restoreCounts(clean: Json | undefined, given: unknown): void {
  if (!isObject(clean) || !isObject(given)) return;
  const fields = clean as JsonObject;
  for (const [key, value] of Object.entries(fields)) restoreCounts(value, read(given, key));

  const place = Array.isArray(clean) ? clean.length - 1 : '…';
  const counts = (values: unknown[]): number[] =>
    values.flatMap((value) => (typeof value === 'string' && Number(CUT_MARK.exec(value)?.[2])) || []);
  const [now] = counts([fields[place]]);
  const [before] = counts(Array.isArray(given) ? given.slice(Number(place)) : [read(given, place)]);
  // Where nothing was cut again, the mark is still the first one.
  const isCutAgain = fields[place] !== read(given, place) || Object.keys(given).length > Object.keys(clean).length;
  if (now && before && isCutAgain) fields[place] = (fields[place] as string).replace(/\d+/, String(now + before - 1));
}
