import { hash } from 'node:crypto';
import type { Report } from '@tracefault/core';
import { cut, regroup, summarizeReport } from '@tracefault/core/internal';
import { recognise } from '../grouping/recognise.ts';
import type { ErrorEvent, GroupedAs, Resource } from './batch.ts';
import type { Exception } from './records.ts';
import { type Recovered, recoverReport } from './report.ts';
import { readLabel } from './resource.ts';

/** Turns an exception into an event, working out whatever its sender left out. */
export function toEvent(exception: Exception, identify: (exception: Exception) => string, now: number): ErrorEvent {
  const { attributes, carrier, severity, traceId, spanId, resource } = exception;
  const body = exception.body ?? exception.structuredBody;
  const recovered = recoverReport(exception);
  const { report, whole, reportProblem, stacktrace, scene } = recovered;
  const id = readLabel(attributes['tracefault.id']);
  const given = attributes['exception.message'];
  const message = cut(typeof given === 'string' ? given : summarizeReport(report));
  const handled = attributes['tracefault.handled'];
  const count = attributes['tracefault.count'];
  const sent = readLabel(attributes['tracefault.fingerprint']) ?? report.fingerprint;
  const groupedAs = whole ? undefined : groupRebuilt(recovered);
  if (sent === undefined) Object.assign(report, groupedAs ? groupOf(groupedAs) : regroup(report));

  return {
    id: id ?? identify(exception),
    identified: id !== undefined,
    carrier,
    time: exception.time ?? now,
    severity,
    type: readLabel(attributes['exception.type']) ?? report.layers[0]?.type ?? 'Error',
    message,
    fingerprint: sent ?? report.fingerprint!,
    handled: typeof handled === 'boolean' ? handled : undefined,
    count: typeof count === 'number' && Number.isSafeInteger(count) && count > 0 ? count : 1,
    traceId,
    spanId,
    report,
    whole,
    reportProblem,
    stacktrace,
    body: body && !message.includes(cut(body)) ? cut(body) : undefined,
    scene,
    groupedAs,
    resource,
  };
}

function groupRebuilt({ report, scene, firstLayers }: Recovered): GroupedAs {
  return { bug: recognise({ report, scene }), first: regroup({ v: 1, layers: firstLayers! }, 1).fingerprint };
}

function groupOf({ bug: { parts } }: GroupedAs): Pick<Report, 'fingerprint' | 'grouping'> {
  return { fingerprint: digest(parts).slice(0, 16), grouping: { version: 2, source: 'unmapped', parts } };
}

/** 32 hex digits that stand for a value. */
export const digest = (value: unknown): string => hash('sha256', JSON.stringify(value)).slice(0, 32);

/**
 * Makes ids for the exceptions of one request that came without one. They depend only on the request, so a retry gets
 * the same ids from any process, while identical records within it stay apart.
 */
export function createIdentifier(): (exception: Exception) => string {
  const senders = new Map<Resource, string>();
  const repeats = new Map<string, number>();

  return ({ resource, ...record }) => {
    const sender = senders.get(resource) ?? digest(resource.attributes);
    senders.set(resource, sender);
    const id = digest([sender, { ...record, span: undefined }]);
    const earlier = repeats.get(id) ?? 0;
    repeats.set(id, earlier + 1);
    return earlier === 0 ? id : digest([id, earlier]);
  };
}
