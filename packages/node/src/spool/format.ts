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
  /** Whether it is a journal, in which a later line replaces a record with its id, or says that ids are `done`. */
  isJournal?: boolean;
}

/** The text of a spool file. */
export function formatSpoolFile(resource: Attributes, records: readonly ErrorRecord[]): string {
  return `${[{ v: SPOOL_VERSION, resource }, ...records].map((line) => JSON.stringify(line)).join('\n')}\n`;
}

/** The first line of a journal. */
export function journalHeader(resource: Attributes): string {
  return `${JSON.stringify({ v: SPOOL_VERSION, resource, journal: true })}\n`;
}

/** The id of a record's occurrence. */
export function idOf(record: ErrorRecord): unknown {
  return record.attributes['tracefault.id'];
}

/** Reads every line of a spool file that is whole. */
export function parseSpoolFile(text: string): SpoolContents {
  const contents: SpoolContents = { records: [], torn: 0 };
  const doneAt = new Map<unknown, number>();
  for (const line of text.split('\n')) {
    if (!line.trim()) continue;
    const value = safely((): unknown => JSON.parse(line.trim()));
    const done = read(value, 'done');
    if (read(value, 'journal') === true) contents.isJournal = true;
    if (isRecord(value)) contents.records.push(value);
    else if (Array.isArray(done)) done.forEach((id) => doneAt.set(id, contents.records.length));
    else if (OBJECT[0](read(value, 'resource'))) contents.resource = read(value, 'resource') as Attributes;
    else contents.torn++;
  }
  if (!contents.isJournal) return contents;
  const open = contents.records.filter((record, index) => index >= (doneAt.get(idOf(record)) ?? 0));
  return { ...contents, records: [...new Map(open.map((record) => [idOf(record), record])).values()] };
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
