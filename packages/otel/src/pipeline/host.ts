import type { Span, SpanOptions } from '@opentelemetry/api';
import type { RecordExporter } from '../export/record.ts';
import type { Occurrence } from '../occurrence/occurrence.ts';
import type { ReportRules } from '../report/prepare.ts';
import type { excuseClientError } from './client-errors.ts';

/** What differs between runtimes, beside the carrier of scopes: how a report is made, and the way out. */
export interface Host extends ReportRules {
  exporter: RecordExporter;
  /** Whether a record goes out the moment that nothing around its error is open, rather than on the next tick. */
  isEager?(): boolean;
  /** Whether a sighting is no failure, by the rules of the request that it is in. A page has none. */
  excuse?: typeof excuseClientError;
  /** How many counted errors outside every scope are known again when they are wrapped or rethrown. Default: 2. */
  mostCounted?: number;
  /** Why an error is no bug of the app's, if it is none. It is then only counted. */
  noiseOf?(error: unknown, handled: boolean | undefined): string | undefined;
  /** The span for an error outside every span. */
  fallbackSpan?(): Span | undefined;
  /** Starts the span of a `withSpan` where no tracer provider is registered. */
  startSpan?: (name: string, options: SpanOptions) => Span;
  /** Gives a span an event that another thread will finish. Returns `false` where the span needs a finished one now. */
  deferEvent?(span: Span, occurrence: Occurrence): boolean;
  /** Hands a record to another thread to finish and send. Returns `false` where `exporter` is to get it. */
  deferRecord?(occurrence: Occurrence, count: number): boolean;
  /** Whether a span that has an error's event will be exported. Default: if it is sampled. */
  isExported?: (span: Span) => boolean;
  /** Hears of each sighting that has an occurrence, and of its span, once it has been recorded. */
  onRecorded?(occurrence: Occurrence, span: Span | undefined): void;
}
