import { SIGNALS, type Rejection, type Signal } from '../otlp/encoding.ts';
import { Malformed, TooLarge } from '../otlp/errors.ts';
import { readList, readMessage } from '../otlp/fields.ts';
import { LIMITS } from '../otlp/limits.ts';
import type { Batch, Resource } from './batch.ts';
import { createIdentifier, toEvent } from './event.ts';
import { readLog, readSpan } from './records.ts';
import { readResource } from './resource.ts';

const READERS = { traces: readSpan, logs: readLog } as const;
const TOP_LEVEL_KEYS = ['resourceSpans', 'resourceLogs', 'resource_spans', 'resource_logs'];

/**
 * Turns a decoded request into spans and error events. A bad record is counted and the others are kept; a fault in the
 * structure around the records throws `Malformed`, and too many errors `TooLarge`. `now` stands in for missing times.
 */
export function readRequest(signal: Signal, request: unknown, now: number): { batch: Batch; rejection?: Rejection } {
  const batch: Batch = { spans: [], events: [] };
  const identify = createIdentifier();
  let rejection: Rejection | undefined;

  forEachRecord(signal, request, (record, resource) => {
    try {
      const { span, exceptions } = READERS[signal](readMessage(record, 'a record'), resource, now);
      if (batch.events.length + exceptions.length > LIMITS.errors) {
        throw new TooLarge({ limit: `${LIMITS.errors} errors` });
      }
      // Events first, so that nothing is kept of a record that is counted as rejected.
      batch.events.push(...exceptions.map((exception) => toEvent(exception, identify, now)));
      if (span) batch.spans.push(span);
    } catch (error) {
      if (error instanceof TooLarge) throw error;
      // Whatever went wrong, sending this record again would not help, and would hold up the good ones.
      rejection ??= { count: 0, reason: error instanceof Error ? error.message : String(error) };
      rejection.count++;
    }
  });
  return { batch, rejection };
}

function forEachRecord(signal: Signal, request: unknown, visit: (record: unknown, resource: Resource) => void): void {
  const names = SIGNALS[signal];
  const top = readMessage(request, 'the request');
  // Unknown fields are ignored, but these would make a 200 out of a request of which nothing was kept.
  const misplaced = names.resources in top ? undefined : TOP_LEVEL_KEYS.find((key) => key in top);
  if (misplaced) throw new Malformed(`/v1/${signal} takes "${names.resources}", but the body has "${misplaced}"`);

  for (const item of readList(top[names.resources], names.resources)) {
    const group = readMessage(item, `each of ${names.resources}`);
    const resource = readResource(group.resource);
    for (const scope of readList(group[names.scopes], names.scopes)) {
      const records = readMessage(scope, `each of ${names.scopes}`)[names.records];
      for (const record of readList(records, names.records)) visit(record, resource);
    }
  }
}
