import {
  cleanFrame,
  cleanText,
  createCleaner,
  type FrameReader,
  readFramesWith,
  settings,
} from '@tracefault/core/internal';
import type { ErrorRecord, Occurrence, Prepared } from '@tracefault/otel/internal';
import { type AppFiles, createFrameNoter } from '@tracefault/sourcemaps/internal/node';

/** All that a record is made of, as the app's thread has seen it. It is redacted, and its frames may still be raw. */
export interface Snapshot extends Omit<ErrorRecord, 'attributes'>, Pick<Occurrence, 'id' | 'handled' | 'context'> {
  /** How many occurrences it stands for. */
  count: number;
  /** Whether the app had redaction rules of its own, which its source lines will need. */
  hasRules?: boolean;
  prepared: Prepared;
}

/** What all snapshots of one `init` have in common. */
export interface SnapshotSource extends AppFiles {
  /** Tells this run from an earlier one. */
  run: string;
  sourceLines?: boolean;
  grouping?: number;
}

/** Reads frames without mapping them. A path on disk stays whole, since it is needed to find the file. */
export function createRawFrameReader(files: AppFiles): FrameReader {
  const note = createFrameNoter(files);
  return readFramesWith((frames, redact) => {
    const cleaner = createCleaner(redact);
    return frames.map((frame) => {
      // Those of an error from another process.
      if (frame.mapped || frame.source || frame.unmapped) return cleanFrame(frame, redact);
      const raw = note(frame);
      if (!raw.stamp || raw.file.includes('?')) raw.file = cleanText(raw.file, cleaner, 1024);
      raw.function &&= cleanText(raw.function, cleaner, 1024);
      return raw;
    });
  });
}

const JSON_TEXT = Symbol('json');

/** How a snapshot's line begins. Its length does not depend on the count, so a file can be corrected in place. */
export function countText(count: number): string {
  // `String` would leave the text of each count in the old generation.
  return `{"count":${count.toFixed().padEnd(10)}`;
}

/** An occurrence's snapshot as one line of JSON. */
export function snapshotLine(
  { id, handled, context, prepared }: Pick<Occurrence, 'id' | 'handled' | 'context' | 'prepared'>,
  envelope: Omit<ErrorRecord, 'attributes'>,
  count = 1,
): string {
  // A report is written for the journal, for each span and for the record.
  const text = ((prepared as { [JSON_TEXT]?: string })[JSON_TEXT] ??= JSON.stringify(prepared));
  // Only which of the report's keys came from `capture`: the app's own values are not redacted.
  const captured = context && Object.keys(prepared!.report.context ?? {}).filter((key) => Object.hasOwn(context, key));
  const own = { id, handled, hasRules: settings.redact && true, context: captured && keysOnly(captured) };
  return `${countText(count)},${JSON.stringify(Object.assign(own, envelope)).slice(1, -1)},"prepared":${text}}`;
}

function keysOnly(keys: string[]): object {
  return Object.fromEntries(keys.map((key) => [key, true]));
}
