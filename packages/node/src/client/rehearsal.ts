import { createCleaner, safely } from '@tracefault/core/internal';
import {
  type Host,
  type Occurrence,
  type Timer,
  createBudgetNamer,
  envelopeOf,
  later,
  newStamp,
  prepareReport,
} from '@tracefault/otel/internal';
import { snapshotLine } from '../snapshot/snapshot.ts';

/** A program that ends sooner never pays for it. */
const AFTER_MS = 200;

/**
 * Takes one snapshot and throws it away. The engine compiles that code and its patterns on first use, which would
 * otherwise make the first real error cost ten times as much as the second. Nothing is read of the app's context.
 */
export function rehearseSnapshot(host: Host): Timer {
  const rehearse = (): void => {
    const error = new Error('GET https://example.com/a?b=1 failed', { cause: new Error('key: 1') });
    const occurrence: Occurrence = { ...newStamp(), error, severity: 'error', context: { id: 1 }, events: [] };
    occurrence.prepared = prepareReport(occurrence, { ...host, notes: () => ({ breadcrumbs: [] }) }, createCleaner());
    createBudgetNamer()(occurrence.prepared.report);
    snapshotLine(occurrence, envelopeOf(occurrence));
  };
  return later(() => safely(rehearse), AFTER_MS);
}
