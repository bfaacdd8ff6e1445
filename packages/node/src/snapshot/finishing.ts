import type { Frame } from '@tracefault/core';
import { MOST_REPORT_BYTES, readSourceSite, withCleaning } from '@tracefault/core/internal';
import type { FinishingRules } from '@tracefault/otel/internal';
import { type FrameSource, createRawFrameMapper } from '@tracefault/sourcemaps/internal/node';
import type { SnapshotSource } from './snapshot.ts';

/** How a snapshot becomes a record's attributes. */
export type RecordRules = FinishingRules & { maxBytes: number };

/** The rules for the snapshots of one source, on either thread. Without `readRunningCode`, its process has ended. */
export function createRecordRules(
  source: SnapshotSource,
  readRunningCode?: FrameSource['readRunningCode'],
  inApp?: (frame: Frame) => boolean | undefined,
): RecordRules {
  const { sourceLines, grouping } = source;
  const map = withCleaning(createRawFrameMapper({ ...source, readRunningCode }, { sourceLines, inApp }));
  return {
    maxBytes: MOST_REPORT_BYTES,
    grouping,
    readSite: readSourceSite,
    mapReport: (report) => ({
      ...report,
      layers: report.layers.map((layer) => (layer.frames ? { ...layer, frames: map(layer.frames) } : layer)),
    }),
  };
}
