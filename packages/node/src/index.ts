export * from '@tracefault/core';
export { breadcrumb, capture, diagnostics, flush, setContext, withSpan } from '@tracefault/otel';
export type {
  CaptureOptions,
  Diagnostics,
  EditedReport,
  ReportedOccurrence,
  ReportingOptions,
  Settled,
  Severity,
} from '@tracefault/otel';

export { withContext } from './context/with-context.ts';
export { background } from './program/tasks.ts';
export { formatError } from './program/format-error.ts';
export { mustEnv } from './program/must-env.ts';
export { runMain } from './program/tasks.ts';
export { type Sdk, init, shutdown } from './client/init.ts';
export type { InitOptions } from './config/options.ts';
export { ErrorTraceProcessor } from './traces/processor.ts';
export { ErrorTraceSampler } from './traces/sampler.ts';
