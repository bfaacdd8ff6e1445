import type { JsonObject, Report } from '@tracefault/core';
import type { Bug, Scene } from '../grouping/bug.ts';

/** The process that sent a record. The records of one sender share one object. */
export interface Resource {
  service: string;
  release?: string;
  environment?: string;
  attributes: JsonObject;
}

/** A finished span. Ids are lower-case hex, and times are milliseconds since the epoch, with a fraction. */
export interface Span {
  traceId: string;
  spanId: string;
  parentSpanId?: string;
  name: string;
  kind: 'internal' | 'server' | 'client' | 'producer' | 'consumer';
  start: number;
  end: number;
  status: 'unset' | 'ok' | 'error';
  statusMessage?: string;
  attributes: JsonObject;
  resource: Resource;
}

/** How bad an error is. */
export type Severity = 'fatal' | 'error' | 'warn' | 'info';

/** One record of an error. Records with the same `id` are one occurrence, and `mergeEvents` joins them. */
export interface ErrorEvent {
  /** The sender's `tracefault.id`, or else a hash that is the same when its request is sent again. */
  id: string;
  /** Whether the sender gave the id, in which case other records may share it. */
  identified: boolean;
  /** For another SDK's record in a trace: the id that it came with, where `id` may be that of an earlier record. */
  recordId?: string;
  /** What carried it. Only a log record has a severity of its own. */
  carrier: 'span' | 'log';
  /** Milliseconds since the epoch. */
  time: number;
  severity: Severity;
  type: string;
  message: string;
  fingerprint: string;
  handled?: boolean;
  /** How many occurrences the record stands for. */
  count: number;
  traceId?: string;
  spanId?: string;
  report: Report;
  /** Whether `report` is the sender's own, rather than rebuilt from the standard attributes. */
  whole: boolean;
  /** Why the sender's report could not be used. */
  reportProblem?: string;
  /** The stack text as it came, where it could not be parsed. */
  stacktrace?: string;
  /** A log record's text, where it says more than `message`. */
  body?: string;
  /** Where it was recorded, if its report was rebuilt. */
  scene?: Scene;
  /** What it is grouped by, where that takes more than its report. It is not stored. */
  groupedAs?: GroupedAs;
  resource: Resource;
}

/** An error's bug, and the fingerprint that the first release would have given it. */
export interface GroupedAs {
  bug: Bug;
  first: string;
}

/** What one request held. */
export interface Batch {
  spans: Span[];
  events: ErrorEvent[];
}

/** Takes a batch. The sender gets 200 once this resolves, and is told to send it again if this rejects. */
export type Sink = (batch: Batch) => Promise<void>;
