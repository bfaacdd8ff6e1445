import { type DeliveryStats, type ErrorRecord, countOf } from '@tracefault/otel/internal';
import type { Entry } from '../otlp/encode.ts';
import type { SpoolFile, SpoolFolder } from './folder.ts';
import { type SpoolContents, VERSIONS, formatSpoolFile, parseSpoolFile } from './format.ts';

/** Records that were sealed together. They are in a file, in memory, or both. */
export interface Batch {
  time: number;
  count: number;
  bytes: number;
  file?: SpoolFile;
  entries?: Entry[];
  /** Whether another process wrote it. */
  adopted?: boolean;
}

/** About how many bytes a record takes. */
export function sizeOf({ attributes }: ErrorRecord): number {
  let size = 200;
  for (const key in attributes) size += key.length + String(attributes[key]).length;
  return size;
}

/** How many occurrences these records stand for. */
export function total(records: readonly ErrorRecord[]): number {
  return records.reduce((sum, record) => sum + countOf(record), 0);
}

/** Failures to read that say nothing about the file. */
const PASSING = ['EMFILE', 'ENFILE', 'ENOMEM'];

function textOf(entries: readonly Entry[]): string {
  const records = entries.map(({ record }) => record);
  return formatSpoolFile(entries[0]!.resource.attributes, records);
}

/** Writes a batch that is in memory to a file. It throws if the disk does not take it. */
export function writeBatch(folder: SpoolFolder, { entries, count, time }: Batch): SpoolFile {
  return folder.write(textOf(entries!), count, time, VERSIONS.records);
}

/** Takes acknowledged records out of a batch's file, or the next process would send them again. */
export function shortenBatch(folder: SpoolFolder, { file, entries, count }: Batch): SpoolFile {
  return folder.shorten(file!, textOf(entries!), count);
}

/** Makes records of a file's snapshots. */
export type SnapshotFinisher = (contents: SpoolContents) => ErrorRecord[];

/** A batch's records, or `undefined` if they cannot be read just now. Those that are gone leave its count, as dropped. */
export function loadBatch(
  folder: SpoolFolder,
  batch: Batch,
  ownResource: Entry['resource'],
  stats: DeliveryStats,
  finish: SnapshotFinisher,
): Entry[] | undefined {
  let text: string | undefined;
  try {
    text = folder.read(batch.file!.name);
  } catch (error) {
    if (PASSING.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
  }
  const contents = parseSpoolFile(text ?? '');
  const { resource: attributes, snapshots } = contents;
  const records = snapshots ? finish(contents) : contents.records;
  // A journal's name does not say how many it holds. One that is empty was made just as its process was killed.
  const missing = holdsSnapshots(batch.file!) && text !== undefined ? contents.torn : batch.count - total(records);
  if (missing > 0) stats.drop(text === undefined ? 'spool file missing' : 'spool file torn', missing);
  batch.count = total(records);
  const resource = attributes ? { attributes } : ownResource;
  // The spans of a process that could not deliver its errors are gone with it.
  return records.map((record) => ({ record: batch.adopted ? { ...record, onSpan: false } : record, resource }));
}

/** Whether a file's errors have yet to be finished. */
export function holdsSnapshots({ name }: SpoolFile): boolean {
  return name.endsWith(`.v${VERSIONS.snapshots}.ndjson`);
}
