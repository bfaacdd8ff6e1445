// What tracefault's runtime packages build on. They pin this exact version, and nothing here is promised to anyone else.
export { captureWith } from './calls/capture.ts';
export { MOST_BREADCRUMBS, addBreadcrumb, addContext } from './calls/notes.ts';
export { type SpanArguments, runInSpan } from './calls/with-span.ts';
export { type Client, FLUSH_MS, createClient, registry } from './client/client.ts';
export { SERVER_RULES, client, signalFromEnvironment } from './client/default-client.ts';
export { createProviderExporter } from './export/providers.ts';
export * from './export/record.ts';
export * from './export/retry.ts';
export { DeliveryStats } from './export/stats.ts';
export { type ScopeCarrier, activeNotes, activeSpan, currentOrigin } from './occurrence/active.ts';
export {
  type Occurrence,
  type Prepared,
  type Sighting,
  type Stamp,
  type Tally,
  newStamp,
} from './occurrence/occurrence.ts';
export { type Notes, type Scope, isWithin, memoryOf, scopesFrom } from './occurrence/scope.ts';
export { causeChain } from './occurrence/track.ts';
export { createBudgetNamer } from './pipeline/budgets.ts';
export type { Host } from './pipeline/host.ts';
export { createPreparer } from './pipeline/preparer.ts';
export type { Reporter } from './pipeline/reporter.ts';
export { createSender } from './pipeline/sender.ts';
export { envelopeOf, isSampled, toAttributes } from './report/attributes.ts';
export { type FinishingRules, finish } from './report/finish.ts';
export { createHookRunner } from './report/hooks.ts';
export { reportingRules } from './report/options.ts';
export { type ReportRules, describe, prepareReport } from './report/prepare.ts';
export { rejectionReasons } from './report/rejection.ts';
export { randomHex } from './runtime/ids.ts';
export {
  LOGS_GLOBAL,
  SCOPE_NAME,
  SDK_VERSION,
  apiGlobal,
  findLoggerProvider,
  findTracerProvider,
  nonRecordingSpan,
} from './runtime/opentelemetry.ts';
export { settle } from './runtime/settle.ts';
export {
  type Clock,
  LONGEST_TIMER_MS,
  type Timer,
  currentTurn,
  later,
  now,
  useClock,
  within,
} from './runtime/timers.ts';
