import { LRUCache } from 'lru-cache';
import { SIGNALS, type Rejection, type Signal } from '../otlp/encoding.ts';
import { Malformed, TooLarge } from '../otlp/errors.ts';
import { readList, readMessage } from '../otlp/fields.ts';
import { LIMITS } from '../otlp/limits.ts';
import type { Batch, ErrorEvent, Resource, Span } from './batch.ts';
import { createIdentifier, toEvent } from './event.ts';
import { Occurrences, type History } from './occurrences.ts';
import { type Exception, type ReadOptions, asException, readLog, readSpan } from './records.ts';
import { redactBatch } from './redact.ts';
import { readResource } from './resource.ts';

const READERS = { traces: readSpan, logs: readLog } as const;
const TOP_LEVEL_KEYS = ['resourceSpans', 'resourceLogs', 'resource_spans', 'resource_logs'];

/** What one request held, and what was left out of it. */
export interface Read {
  batch: Batch;
  rejection?: Rejection;
  /** Gives the records of one occurrence one id. It has to be called before the batch is kept. */
  identify: () => Promise<void>;
}

/** What a reader can be told. */
export interface ReaderOptions extends ReadOptions {
  /** What was stored before this process began, or by another. */
  history?: History;
}

/**
 * Turns a decoded request into spans and error events. A bad record is counted and the others are kept; a fault in the
 * structure around the records throws `Malformed`, and too many errors `TooLarge`. `now` stands in for missing times.
 */
export type RequestReader = (signal: Signal, request: unknown, now: number) => Read;

/** A reader of requests, which knows an error again when another request has a record of it. */
export function createRequestReader(options: ReaderOptions = {}): RequestReader {
  const occurrences = new Occurrences(options.history);
  /** The traces in which a service has lately had an error, which explains its failed spans. */
  const explained = new LRUCache<string, true>({ max: 20_000 });
  const traceOf = ({ resource, traceId }: ErrorEvent | Span): string => `${traceId} ${resource.service}`;

  return (signal, request, now) => {
    const batch: Batch = { spans: [], events: [] };
    const makeId = createIdentifier();
    let rejection: Rejection | undefined;

    function add(exceptions: Exception[]): void {
      if (batch.events.length + exceptions.length > LIMITS.errors)
        throw new TooLarge({ limit: `${LIMITS.errors} errors` });
      batch.events.push(...exceptions.map((each) => toEvent(each, makeId, now)));
    }

    forEachRecord(signal, request, (record, resource) => {
      try {
        const { span, exceptions } = READERS[signal](readMessage(record, 'a record'), resource, now, options);
        // Events first, so that nothing is kept of a record that is counted as rejected.
        add(exceptions);
        if (span) batch.spans.push(span);
      } catch (error) {
        if (error instanceof TooLarge) throw error;
        // Whatever went wrong, sending this record again would not help, and would hold up the good ones.
        rejection ??= { count: 0, reason: error instanceof Error ? error.message : String(error) };
        rejection.count++;
      }
    });

    const identify = occurrences.prepare(batch.events, batch.spans);
    if (options.allFailures) {
      for (const event of batch.events) explained.set(traceOf(event), true);
      const failed = batch.spans.filter(({ kind, status }) => kind === 'server' && status === 'error');
      for (const span of failed) if (!explained.has(traceOf(span))) add([asException(span)]);
    }
    // Last, so that an error keeps the id and the issue that it has always had.
    redactBatch(batch);
    return { batch, rejection, identify };
  };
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
