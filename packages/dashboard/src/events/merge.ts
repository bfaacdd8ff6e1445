import type { ErrorEvent } from './batch.ts';

/**
 * Ranks the records of one occurrence: the sender's own report first, then a stack, then more layers, then the log
 * record, then one that knows that it has ended the process. Stored ranks were made by this scale, so it only gains steps.
 */
export function fullness({ whole, report, carrier, severity }: ErrorEvent): number {
  const layers = Math.min(report.layers.length, 9999);
  const hasStack = report.layers.some(({ frames }) => frames?.length);
  const rebuilt = hasStack ? 10_000 : 0;
  return (whole ? 20_000 : rebuilt) + layers * 2 + (carrier === 'log' ? 1 : 0) + (severity === 'fatal' ? 0.5 : 0);
}

/** Joins two records of one occurrence: the fuller one, with what only the other knows. */
export function mergeEvents(first: ErrorEvent, second: ErrorEvent): ErrorEvent {
  const [fuller, other] = fullness(second) > fullness(first) ? [second, first] : [first, second];
  const logged = fuller.carrier === 'log' || other.carrier !== 'log' ? fuller : other;
  const traced = fuller.traceId ? fuller : other;
  return {
    ...fuller,
    carrier: logged.carrier,
    severity: logged.severity,
    body: logged.body,
    handled: logged.handled ?? fuller.handled ?? other.handled,
    count: Math.max(fuller.count, other.count),
    traceId: traced.traceId,
    spanId: traced.spanId,
    reportProblem: fuller.whole ? undefined : (fuller.reportProblem ?? other.reportProblem),
  };
}
