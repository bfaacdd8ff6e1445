import type { Report } from '@tracefault/core';
import type { StoredEvent } from './records.ts';

/** The text that a report was read from. Whoever changes a report in place must take it out of here. */
export const reportTexts: WeakMap<Report, string> = new WeakMap();

/** An event as JSON. Its report is nearly all of it, and is not written again where its text is known. */
export function eventJson(event: StoredEvent): string {
  const text = reportTexts.get(event.report);
  if (text === undefined) return JSON.stringify(event);
  const rest = JSON.stringify(Object.assign({}, event, { report: undefined }));
  return `{"report":${text},${rest.slice(1)}`;
}
