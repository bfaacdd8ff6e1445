// A chunk that is missing fails twice: its element does, and then the import that needed it. The import says more.
import { forgetOldest } from '@tracefault/core/internal';
import type { Occurrence } from '@tracefault/otel/internal';

/** How webpack, Turbopack, Vite and each engine word an import that has failed. */
const IMPORT_FAILED = /load\w* (CSS )?chunk|preload CSS|import(ed|ing a) module/i;

/** How far apart the two may be, which is also how long a report can be held back. */
const APART_MS = 1000;

const MOST_KEPT = 100;

/** The path of each script and style sheet that has failed, by its error. It is empty where a bundler has added the element. */
export const chunkPaths = /* @__PURE__ */ new WeakMap<object, string>();

/** The latest that have failed. To withdraw one that has been sent changes nothing. */
const elements = new Set<Occurrence>();
const imports = new Set<Occurrence>();

/** Holds back the report of a script or a style sheet, and withdraws it if the import that needed it fails. */
export function foldChunkFailure(occurrence: Occurrence): void {
  if (chunkPaths.has(occurrence.error as object)) {
    // As in an open span, so that `flush` and a closing page still send it.
    occurrence.around = [{ open: true, breadcrumbs: [] }];
    forgetOldest(elements.add(occurrence), MOST_KEPT);
  } else if (IMPORT_FAILED.test(occurrence.prepared?.message ?? '')) forgetOldest(imports.add(occurrence), MOST_KEPT);
  else return;

  for (const element of elements) {
    const path = chunkPaths.get(element.error as object)!;
    const needsIt = ({ time, prepared }: Occurrence): boolean =>
      Math.abs(time - element.time) < APART_MS && !!prepared?.message.includes(path);
    if ([...imports].some(needsIt)) element.prepared = undefined;
  }
}
