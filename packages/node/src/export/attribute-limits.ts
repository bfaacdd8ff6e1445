import type { Report } from '@tracefault/core';
import { fitReport } from '@tracefault/core/internal';
import type { Attributes, DeliveryStats, ErrorRecord } from '@tracefault/otel/internal';
import type { AttributeLimits } from '../config/config.ts';

const REPORT = 'tracefault.report';

/** Without these whole, a record cannot be delivered once, counted or grouped. */
const ESSENTIAL = ['tracefault.id', 'tracefault.fingerprint', 'tracefault.count'];

/** A record within OpenTelemetry's attribute limits. Its report is shrunk or left out, since half of one is no JSON. */
export function applyLimits(
  record: ErrorRecord,
  { length, count }: AttributeLimits,
  stats: DeliveryStats,
): ErrorRecord {
  const entries = Object.entries(record.attributes);
  const isTooLong = (value: unknown): value is string => typeof value === 'string' && value.length > length;
  if (entries.length <= count && !entries.some(([, value]) => isTooLong(value))) return record;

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
  return { ...record, attributes };
}

function shorten(key: string, text: string, length: number): string {
  if (key === REPORT) return fitReport(JSON.parse(text) as Report, length);
  return text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}
