import type { ReportingOptions } from '@tracefault/otel';
import { type Attributes, signalFromEnvironment } from '@tracefault/otel/internal';
import { type Destination, type Signal, resolveDestination } from './destination.ts';
import { type InitOptions, checkInitOptions } from './options.ts';
import { resolveResource } from './resource.ts';
import { type Environment, variable, wholeNumber } from './setting.ts';

/** Options and variables, checked and merged. */
export interface Config {
  options: InitOptions;
  signal: ReportingOptions['signal'];
  deadlineMs: number;
  resource: Attributes;
  to: Destinations;
  instrumentations: readonly object[];
  batching: Record<Signal, Batching>;
}

/** Where each signal goes, if we send it. */
export type Destinations = Partial<Record<Signal, Destination>>;

/** How spans and the app's own log records are batched. */
export interface Batching {
  delayMs: number;
  batchSize: number;
  queueSize: number;
}

/** Checks everything before anything starts, so that a wrong option leaves nothing half set up. `undefined`: disabled. */
export function resolveConfig(options: InitOptions, env: Environment): Config | undefined {
  checkInitOptions(options);
  if (variable(env, 'OTEL_SDK_DISABLED')?.value.toLowerCase() === 'true') return undefined;
  const logs = resolveDestination('logs', options, env);
  const traces = resolveDestination('traces', options, env);
  return {
    options,
    signal: options.signal ?? signalFromEnvironment(),
    deadlineMs: options.deadlineMs ?? 2000,
    resource: resolveResource(options, env),
    // Where only traces have an endpoint, errors follow them rather than wait for a collector on this machine.
    to: { logs: traces?.named && !logs?.named ? undefined : logs, traces },
    instrumentations: options.instrumentations ?? [],
    batching: { traces: resolveBatching('BSP', env), logs: resolveBatching('BLRP', env) },
  };
}

/** The batching that the `OTEL_BSP_*` or `OTEL_BLRP_*` variables ask for. */
function resolveBatching(prefix: 'BSP' | 'BLRP', env: Environment): Batching {
  const number = (name: string): number | undefined => wholeNumber(variable(env, `OTEL_${prefix}_${name}`));
  return {
    delayMs: number('SCHEDULE_DELAY') ?? 1000,
    batchSize: number('MAX_EXPORT_BATCH_SIZE') || 512,
    queueSize: number('MAX_QUEUE_SIZE') || 8192,
  };
}
