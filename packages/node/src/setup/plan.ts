import type { ReportingOptions } from '@tracefault/otel';
import { signalFromEnvironment } from '@tracefault/otel/internal/api';
import { resolveDestination } from './destination.ts';
import { type InitOptions, checkInitOptions } from './options.ts';
import { type OwnSdkPlan, resolveBatching } from './own-sdk.ts';
import { resolveResource } from './resource.ts';
import { type Environment, variable } from './setting.ts';

/** Options and variables, checked and merged. */
export interface Plan extends OwnSdkPlan {
  options: InitOptions;
  signal: ReportingOptions['signal'];
  deadlineMs: number;
}

/** Checks everything before anything starts, so that a wrong option leaves nothing half set up. `undefined`: disabled. */
export function resolvePlan(options: InitOptions, env: Environment): Plan | undefined {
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
