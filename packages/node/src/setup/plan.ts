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
  return {
    options,
    signal: options.signal ?? signalFromEnvironment(),
    deadlineMs: options.deadlineMs ?? 2000,
    resource: resolveResource(options, env),
    to: { logs: resolveDestination('logs', options, env), traces: resolveDestination('traces', options, env) },
    instrumentations: options.instrumentations ?? [],
    batching: { traces: resolveBatching('BSP', env), logs: resolveBatching('BLRP', env) },
  };
}
