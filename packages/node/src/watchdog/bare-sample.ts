import { buildReport } from '@tracefault/core/internal';
import { describe, newStamp } from '@tracefault/otel/internal';
import { snapshotLine } from '../snapshot/snapshot.ts';

/** A snapshot that the SDK's thread makes alone, without a stack or any context, where the app's cannot be interrupted. */
export function bareSample(error: Error): { line: string } {
  const { id, time } = newStamp();
  const prepared = describe(error, buildReport(error));
  return { line: snapshotLine({ id, handled: false, prepared }, { time, severity: 'error' }) };
}
