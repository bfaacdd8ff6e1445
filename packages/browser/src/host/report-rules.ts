import type { Frame } from '@tracefault/core';
import {
  type Cleaner,
  type FrameReader,
  REDACTED,
  className,
  cleanUrl,
  cleanUrlsIn,
  createCleaner,
  createSourcelessFrameReader,
  read,
  readText,
  redactText,
} from '@tracefault/core/internal';
import type { ReportRules } from '@tracefault/otel/internal';
import { stampedBundles } from '../page/addresses.ts';
import { PAGE_VALUES, builtInName } from './describers.ts';
import { aroundReactLinks } from './react-links.ts';

// All that a page does differently from a server when it makes a report.

/** With its other attributes, a report of this size fits the 64 KiB that a closing page may send. */
export const REPORT_BYTES = 24_000;

// Not an arrow inside the call below: webpack's minifier drops the calls within a pure call's arguments.
/** Frames without the SDK's own, with the debug ids of their bundles. */
export function placeInPage(frames: readonly Frame[], debugIds?: object): Frame[] {
  // A stamped library that was bundled again registers too, after the bundle that holds it.
  const ids = new Map(stampedBundles(debugIds).reverse());
  // The frame of a patch would be the origin of every failed request.
  const own = frames.filter((frame) => !/\btracefault\b/.test(frame.function ?? ''));
  return own.map((frame) => ({ ...frame, file: cleanUrl(frame.file), debugId: ids.get(frame.file) ?? frame.debugId }));
}

/** A page's frames have their bundles' debug ids, and have lost the queries of their URLs. */
export const readFrames: FrameReader = /* @__PURE__ */ createSourcelessFrameReader(placeInPage);

/** Where GraphQL, PostgreSQL and `JSON.parse` quote data. A page meets such words in errors of no known class. */
const QUOTED_DATA =
  /((?:got invalid value|row contains|(?:cannot represent|input syntax for) [^:]*:) |Key \(.*?\)=|Unexpected token '.', (?!"\s*<))[^]*?(?=; | at "| already| is not|$)/g;

function redactInPage(text: string): string {
  return redactText(aroundReactLinks(text, cleanUrlsIn).replace(QUOTED_DATA, `$1${REDACTED}`));
}

/** A cleaner that also cleans the URLs in a text, whose queries in a page hold what the user typed. */
export function createPageCleaner(): Cleaner {
  return { ...createCleaner(), redact: redactInPage, cleanUrl };
}

function valueType(value: unknown): string {
  const name = readText(value, 'name') ?? '';
  // Any other `name` may be a person's.
  if (/(Error|Response)$/.test(name)) return name;
  // A shorter name is a minifier's.
  return className(value).length > 3 ? className(value) : builtInName(value);
}

/** How a page makes its reports. */
export const PAGE_RULES: ReportRules = {
  readFrames,
  maxBytes: REPORT_BYTES,
  createCleaner: createPageCleaner,
  context: () => ({ page: location.href }),
  identity: {
    // Never the class's name, which a minifier changes with each build.
    type: (error) => readText(error, 'name') || 'Error',
    valueType,
    describers: PAGE_VALUES,
    // Version 1 of the grouping counts only a `status` in a page, so `statusCode` keeps its own name.
    status: (error) => ({ status: read(read(error, 'response'), 'status'), statusCode: read(error, 'statusCode') }),
  },
};
