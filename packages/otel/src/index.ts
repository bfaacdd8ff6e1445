export { capture } from './calls/capture.ts';
export { diagnostics, flush } from './calls/flush.ts';
export { breadcrumb, setContext } from './calls/notes.ts';
export { withSpan } from './calls/with-span.ts';
export type { Severity } from './export/record.ts';
export type { Diagnostics } from './export/stats.ts';
export type { CaptureOptions } from './occurrence/occurrence.ts';
export type { EditedReport, ReportedOccurrence, ReportingOptions } from './report/options.ts';
export type { Settled } from './runtime/settle.ts';
