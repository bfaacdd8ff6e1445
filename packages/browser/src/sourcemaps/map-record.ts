import type { Report } from '@tracefault/core';
import { fitReport, originInView, stackText } from '@tracefault/core/internal';
import { mapReport } from '@tracefault/sourcemaps/internal';
import { REPORT_BYTES } from '../host/report-rules.ts';
import { unwatched } from '../page/page.ts';
import { lookupFor } from './lookup.ts';

/**
 * What `init`'s `sourcemaps` option calls: gives a record with its frames mapped from the page's public source maps.
 * It never rejects, and waits at most 5 s.
 */
export async function mapRecord<T extends { attributes: Record<string, unknown> }>(record: T): Promise<T> {
  try {
    const json = record.attributes['tracefault.report'];
    const given = JSON.parse(String(json)) as Report;
    if (given.v !== 1) return record;
    const frames = given.layers.flatMap((layer) => layer.frames ?? []);
    const send: typeof fetch = (url, init) => unwatched(() => fetch(url, init));
    const report = mapReport(given, await lookupFor(frames, send));
    if (JSON.stringify(report) === json) return record;
    const attributes = {
      ...record.attributes,
      'exception.stacktrace': stackText(originInView(report), REPORT_BYTES / 4),
      ...(report.fingerprint && { 'tracefault.fingerprint': report.fingerprint }),
      'tracefault.report': fitReport(report, REPORT_BYTES),
    };
    return { ...record, attributes };
  } catch {
    // An unmapped report is better than none.
    return record;
  }
}
