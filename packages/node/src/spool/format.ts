import { OBJECT, read, safely } from '@tracefault/core/internal';
import { type Attributes, type ErrorRecord, SEVERITY_NUMBERS } from '@tracefault/otel/internal';
import type { Snapshot, SnapshotSource } from '../snapshot/snapshot.ts';

// A spool file is lines of JSON: a header, then one error a line, so that a torn line costs only its own.

/** The version of a file of finished records, and that of a file of snapshots. It stands in its name and its header. */
export const VERSIONS = { records: 1, snapshots: 2 } as const;

/** What a file holds. */
export interface SpoolContents {
  /** Absent where the header is damaged. */
  resource?: Attributes;
  records: ErrorRecord[];
  /** Of a file of snapshots: where they come from, and the latest one of each id that is not `done`. */
  source?: SnapshotSource;
  snapshots?: Snapshot[];
  /** How many lines could not be read. */
  torn: number;
}

/** The text of a file of records. */
export function formatSpoolFile(resource: Attributes, records: readonly ErrorRecord[]): string {
  return `${[{ v: VERSIONS.records, resource }, ...records].map((line) => JSON.stringify(line)).join('\n')}\n`;
}

/** The first line of a file of snapshots. */
export function snapshotsHeader(resource: Attributes, source: SnapshotSource): string {
  return `${JSON.stringify({ v: VERSIONS.snapshots, resource, source })}\n`;
}

/** Reads every line of a spool file that is whole. */
export function parseSpoolFile(text: string): SpoolContents {
  const contents: SpoolContents = { records: [], torn: 0 };
  const snapshots = new Map<unknown, Snapshot>();
  for (const line of text.split('\n')) {
    if (!line.trim()) continue;
    const value = safely((): unknown => JSON.parse(line.trim()));
    const done = read(value, 'done');
    if (isRecord(value)) contents.records.push(value);
    else if (isSnapshot(value)) snapshots.set(value.id, value);
    else if (Array.isArray(done)) done.forEach((id) => snapshots.delete(id));
    else if (OBJECT[0](read(value, 'resource'))) {
      contents.resource = read(value, 'resource') as Attributes;
      if (typeof read(read(value, 'source'), 'root') === 'string')
        contents.source = read(value, 'source') as SnapshotSource;
    } else contents.torn++;
  }
  return contents.source || snapshots.size > 0 ? { ...contents, snapshots: [...snapshots.values()] } : contents;
}

function hasEnvelope(value: unknown): boolean {
  const span = read(value, 'span');
  return (
    Number.isFinite(read(value, 'time')) &&
    Object.hasOwn(SEVERITY_NUMBERS, read(value, 'severity') as string) &&
    (span === undefined || (typeof read(span, 'traceId') === 'string' && typeof read(span, 'spanId') === 'string'))
  );
}

function isRecord(value: unknown): value is ErrorRecord {
  return hasEnvelope(value) && typeof read(read(value, 'attributes'), 'tracefault.id') === 'string';
}

function isSnapshot(value: unknown): value is Snapshot {
  return hasEnvelope(value) && typeof read(value, 'id') === 'string' && OBJECT[0](read(value, 'prepared'));
}
