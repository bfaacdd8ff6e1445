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
export { type InitOptions, type Sdk, init, shutdown } from './init/init.ts';
export { ErrorTraceProcessor } from './traces/processor.ts';
export { ErrorTraceSampler } from './traces/sampler.ts';
export { withOperation } from './operations/operation.ts';
export type * from './integration/index.ts';
