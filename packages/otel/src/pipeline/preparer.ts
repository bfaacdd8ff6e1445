import { createCleaner, decidesAs, readText } from '@tracefault/core/internal';
import type { DeliveryStats } from '../export/stats.ts';
import type { Occurrence, Prepared } from '../occurrence/occurrence.ts';
import { finish } from '../report/finish.ts';
import { type HookRunner, applyBeforeSend } from '../report/hooks.ts';
import type { ReportingOptions } from '../report/options.ts';
import { describe, prepareReport } from '../report/prepare.ts';
import type { Host } from './host.ts';

/** Makes the function that gives an occurrence's report, or nothing if it is noise or the app leaves it out. */
export function createPreparer(
  host: Host,
  { ignore, beforeSend }: ReportingOptions,
  stats: DeliveryStats,
  runHook: HookRunner,
): (occurrence: Occurrence) => Prepared | undefined {
  const ignored = ignore && [...ignore, (layer: unknown) => ignore.includes(readText(layer, 'name')!)];
  return (occurrence) => {
    const { error, handled } = occurrence;
    const noise = host.noiseOf?.(error, handled);
    if (noise || (ignored && decidesAs(error, ignored))) {
      stats.leaveOut(noise ?? 'ignore');
      return undefined;
    }
    const cleaner = host.createCleaner?.() ?? createCleaner();
    const prepared = prepareReport(occurrence, host, cleaner);
    if (!beforeSend) return prepared;
    const { report } = finish(prepared, host);
    const edited = runHook('beforeSend', () => applyBeforeSend(report, beforeSend, cleaner));
    if (edited !== null) return { ...describe(error, edited ?? report), isFinished: true };
    stats.leaveOut('beforeSend');
    return undefined;
  };
}
