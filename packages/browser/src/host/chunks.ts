// A chunk that is missing fails twice: its element does, and then the import that needed it. The import says more.
import { forgetOldest } from '@tracefault/core/internal';
import type { Occurrence } from '@tracefault/otel/internal';

/** How webpack, Turbopack, Vite and each engine word an import that has failed. */
const IMPORT_FAILED = /load\w* (CSS )?chunk|preload CSS|import(ed|ing a) module/i;
const ELEMENT_FAILED = /^<(script|link)>/;

/** How far apart the two may be, which is also how long a report can be held back. */
const APART_MS = 1000;

const MOST_ELEMENTS = 100;

/** The latest that have failed. To withdraw one that has been sent changes nothing. */
const elements = new Set<Occurrence>();
let importFailedAt = 0;

/** Holds back the report of a script or a style sheet, and withdraws it if an import fails at about the same time. */
export function foldChunkFailure(occurrence: Occurrence): void {
  const { prepared, time } = occurrence;
  const message = prepared?.message ?? '';
  if (ELEMENT_FAILED.test(message)) {
    // As in an open span, so that `flush` and a closing page still send it.
    occurrence.around = [{ open: true, breadcrumbs: [] }];
    forgetOldest(elements.add(occurrence), MOST_ELEMENTS);
  }
  if (IMPORT_FAILED.test(message)) importFailedAt = time;
  if (time - importFailedAt < APART_MS) for (const element of elements) element.prepared = undefined;
}
