import type { Occurrence } from '../occurrence/occurrence.ts';
import { envelopeOf, toAttributes } from '../report/attributes.ts';
import { finish } from '../report/finish.ts';
import { type HookRunner, copyReport } from '../report/hooks.ts';
import type { ReportingOptions } from '../report/options.ts';
import type { Host } from './host.ts';

/** Makes the function that exports an occurrence's record, which stands for `count` of its kind, and tells `onReport`. */
export function createSender(
  host: Host,
  { onReport }: ReportingOptions,
  runHook: HookRunner,
): (occurrence: Occurrence, count?: number) => void {
  return (occurrence, count = 1) => {
    const { id, severity, prepared } = occurrence;
    if (!prepared) return;
    const envelope = envelopeOf(occurrence, host.isExported);
    if (onReport) finish(prepared, host);
    if (!host.deferRecord?.(occurrence, count)) {
      host.exporter.export({ ...envelope, attributes: toAttributes(occurrence, host, true, count) });
    }
    const about = { id, severity, message: prepared.message, count, traceId: envelope.span?.traceId };
    if (onReport && !occurrence.sent) runHook('onReport', () => onReport(copyReport(prepared.report), about));
    occurrence.sent = true;
  };
}
