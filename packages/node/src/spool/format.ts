import { OBJECT, read, safely } from '@tracefault/core/internal';
import { type Attributes, type ErrorRecord, SEVERITY_NUMBERS } from '@tracefault/otel/internal';

// A spool file is lines of JSON: a header, then one record a line, so that a torn line costs only its own record.

/** The version of the files that this code writes. It stands in each file's name and header. */
export const SPOOL_VERSION = 1;

/** What a file holds. */
export interface SpoolContents {
  /** Absent where the header is damaged. */
  resource?: Attributes;
  records: ErrorRecord[];
  /** How many lines could not be read. */
  torn: number;
}

/** The text of a spool file. */
export function formatSpoolFile(resource: Attributes, records: readonly ErrorRecord[]): string {
  return `${[{ v: SPOOL_VERSION, resource }, ...records].map((line) => JSON.stringify(line)).join('\n')}\n`;
}

/** Reads every line of a spool file that is whole. */
export function parseSpoolFile(text: string): SpoolContents {
  const contents: SpoolContents = { records: [], torn: 0 };
  for (const line of text.split('\n')) {
    if (!line.trim()) continue;
    const value = safely((): unknown => JSON.parse(line.trim()));
    if (isRecord(value)) contents.records.push(value);
    else if (OBJECT[0](read(value, 'resource'))) contents.resource = read(value, 'resource') as Attributes;
    else contents.torn++;
  }
  return contents;
}

function isRecord(value: unknown): value is ErrorRecord {
  const span = read(value, 'span');
  return (
    Number.isFinite(read(value, 'time')) &&
    Object.hasOwn(SEVERITY_NUMBERS, read(value, 'severity') as string) &&
    typeof read(read(value, 'attributes'), 'tracefault.id') === 'string' &&
    (span === undefined || (typeof read(span, 'traceId') === 'string' && typeof read(span, 'spanId') === 'string'))
  );
}
