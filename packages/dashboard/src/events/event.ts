import { createHash } from 'node:crypto';
import { cut, regroup, summarizeReport } from '@tracefault/core/internal';
import type { ErrorEvent, Resource } from './batch.ts';
import type { Exception } from './records.ts';
import { recoverReport } from './report.ts';
import { readLabel } from './resource.ts';

/** Turns an exception into an event, working out whatever its sender left out. */
export function toEvent(exception: Exception, identify: (exception: Exception) => string, now: number): ErrorEvent {
  const { attributes, carrier, severity, traceId, spanId, resource } = exception;
  const { report, whole, reportProblem, stacktrace } = recoverReport(exception);
  const id = readLabel(attributes['tracefault.id']);
  const message = attributes['exception.message'];
  const handled = attributes['tracefault.handled'];
  const count = attributes['tracefault.count'];
  let fingerprint = readLabel(attributes['tracefault.fingerprint']) ?? report.fingerprint;
  if (fingerprint === undefined) {
    const group = regroup(report);
    Object.assign(report, group);
    fingerprint = group.fingerprint;
  }

  return {
    id: id ?? identify(exception),
    identified: id !== undefined,
    carrier,
    time: exception.time ?? now,
    severity,
    type: readLabel(attributes['exception.type']) ?? report.layers[0]?.type ?? 'Error',
    message: cut(typeof message === 'string' ? message : summarizeReport(report)),
    fingerprint,
    handled: typeof handled === 'boolean' ? handled : undefined,
    count: typeof count === 'number' && Number.isSafeInteger(count) && count > 0 ? count : 1,
    traceId,
    spanId,
    report,
    whole,
    reportProblem,
    stacktrace,
    resource,
  };
}

const hash = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);

/**
 * Makes ids for the exceptions of one request that came without one. They depend only on the request, so a retry gets
 * the same ids from any process, while identical records within it stay apart.
 */
export function createIdentifier(): (exception: Exception) => string {
  const senders = new Map<Resource, string>();
  const repeats = new Map<string, number>();

  return ({ resource, ...record }) => {
    const sender = senders.get(resource) ?? hash(resource.attributes);
    senders.set(resource, sender);
    const id = hash([sender, record]);
    const earlier = repeats.get(id) ?? 0;
    repeats.set(id, earlier + 1);
    return earlier === 0 ? id : hash([id, earlier]);
  };
}
