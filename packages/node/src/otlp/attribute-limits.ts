import type { Report } from '@tracefault/core';
import { fitReport, originInView, stackText } from '@tracefault/core/internal';
import type { Attributes, DeliveryStats } from '@tracefault/otel/internal';
import type { AttributeLimits } from '../config/config.ts';

const REPORT = 'tracefault.report';

/** Without these whole, a record cannot be delivered once, counted or grouped. */
const ESSENTIAL = ['tracefault.id', 'tracefault.fingerprint', 'tracefault.count'];

/** Loki refuses a record with more than 64 KiB of attributes, and counts those of its resource too. */
const RECORD_BYTES = 60_000;
/** What the stack text, and all context attributes, may each take of a record that is too large. The report has both again. */
const SHARE_BYTES = 6000;

function bytesOf(attributes: Attributes): number {
  return Object.entries(attributes).reduce(
    (sum, [key, value]) => sum + Buffer.byteLength(key) + Buffer.byteLength(String(value)),
    0,
  );
}

function fitRecord(whole: Attributes): Attributes {
  if (!whole[REPORT] || bytesOf(whole) <= RECORD_BYTES) return whole;
  const report = JSON.parse(String(whole[REPORT])) as Report;
  const attributes: Attributes = {
    ...whole,
    'exception.stacktrace': stackText(originInView(report), SHARE_BYTES),
    [REPORT]: '',
  };
  let room = SHARE_BYTES;
  for (const key of Object.keys(attributes).filter((each) => each.startsWith('tracefault.context.'))) {
    const bytes = bytesOf({ [key]: attributes[key]! });
    if (bytes > room) delete attributes[key];
    else room -= bytes;
  }
  attributes[REPORT] = fitReport(report, RECORD_BYTES - bytesOf(attributes));
  return attributes;
}

/** An error's attributes within OpenTelemetry's limits. Its report is shrunk or left out, since half of one is no JSON. */
export function applyLimits(whole: Attributes, { length, count }: AttributeLimits, stats: DeliveryStats): Attributes {
  const fitted = fitRecord(whole);
  const entries = Object.entries(fitted);
  const isTooLong = (value: unknown): value is string => typeof value === 'string' && value.length > length;
  if (entries.length <= count && !entries.some(([, value]) => isTooLong(value))) return fitted;

  stats.warn('errors were cut to fit the OTEL_*_LIMIT variables for attributes; raise those to get them whole');
  const attributes: Attributes = Object.fromEntries(entries.filter(([key]) => ESSENTIAL.includes(key)));
  let room = count - Object.keys(attributes).length;
  for (const [key, value] of entries) {
    if (room <= 0 || key in attributes) continue;
    const kept = isTooLong(value) ? shorten(key, value, length) : value;
    if (isTooLong(kept)) continue;
    attributes[key] = kept;
    room--;
  }
  return attributes;
}

function shorten(key: string, text: string, length: number): string {
  if (key === REPORT) return fitReport(JSON.parse(text) as Report, length);
  return text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}
