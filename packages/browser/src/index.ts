export * from '@tracefault/core';
export type {
  CaptureOptions,
  Diagnostics,
  EditedReport,
  ReportedOccurrence,
  ReportingOptions,
  Settled,
  Severity,
} from '@tracefault/otel';

export { breadcrumb, capture, diagnostics, flush, setContext, withSpan } from './host/calls.ts';
export { type Sdk, init } from './setup/init.ts';
export type { InitOptions } from './setup/options.ts';
export type { BreadcrumbOptions } from './watch/sources.ts';
