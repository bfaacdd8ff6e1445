import type { ReportingOptions } from '@tracefault/otel';
import { type Attributes, signalFromEnvironment } from '@tracefault/otel/internal';
import { type Destination, type Signal, resolveDestination } from './destination.ts';
import { type InitOptions, checkInitOptions } from './options.ts';
import { type Proxy, resolveProxy } from './proxy.ts';
import { resolveResource } from './resource.ts';
import { type Environment, refuse } from './setting.ts';
import { Variables } from './variables.ts';

/** Options and variables, checked and merged. */
export interface Config {
  options: InitOptions;
  signal: ReportingOptions['signal'];
  deadlineMs: number;
  resource: Attributes;
  to: Destinations;
  instrumentations: readonly object[];
  batching: Record<Signal, Batching>;
  limits: Record<Signal, AttributeLimits>;
  /** `undefined`: whichever the app uses. */
  proxy: Proxy | false | undefined;
  /** What is wrong with the variables. */
  warnings: string[];
}

/** Where each signal goes, if we send it. */
export type Destinations = Partial<Record<Signal, Destination>>;

/** How spans and the app's own log records are batched. */
export interface Batching {
  delayMs: number;
  batchSize: number;
  queueSize: number;
  /** How long one request may take, beside the exporter's own timeout. */
  timeoutMs: number | undefined;
}

/** The longest text and the most attributes that an error may have. */
export interface AttributeLimits {
  length: number;
  count: number;
}

const LOG_LEVELS = ['none', 'error', 'warn', 'info', 'debug', 'verbose', 'all'];
const SAMPLERS = ['always_on', 'always_off', 'traceidratio'].flatMap((name) => [name, `parentbased_${name}`]);

/** Checks everything before anything starts, so that a wrong option leaves nothing half set up. `undefined`: disabled. */
export function resolveConfig(options: InitOptions, env: Environment): Config | undefined {
  checkInitOptions(options);
  const variables = new Variables(env);
  if (variables.choice(['OTEL_SDK_DISABLED'], ['true', 'false']) === 'true') return undefined;
  checkSdkVariables(variables);
  const logs = resolveDestination('logs', options, variables);
  const traces = resolveDestination('traces', options, variables);
  return {
    options,
    signal: options.signal ?? signalFromEnvironment(),
    deadlineMs: options.deadlineMs ?? 2000,
    resource: resolveResource(options, variables),
    // Where only traces have an endpoint, errors follow them rather than wait for a collector on this machine.
    to: { logs: traces?.named && !logs?.named ? undefined : logs, traces },
    instrumentations: options.instrumentations ?? [],
    batching: { traces: resolveBatching('BSP', variables), logs: resolveBatching('BLRP', variables) },
    limits: {
      traces: resolveLimits('SPAN', 'EVENT', variables),
      logs: resolveLimits('LOGRECORD', 'LOGRECORD', variables),
    },
    proxy: resolveProxy(options.proxy),
    warnings: [...variables.warnings],
  };
}

/** The batching that the `OTEL_BSP_*` or `OTEL_BLRP_*` variables ask for. */
function resolveBatching(prefix: 'BSP' | 'BLRP', variables: Variables): Batching {
  const queueSize = variables.number([`OTEL_${prefix}_MAX_QUEUE_SIZE`], 1) ?? 8192;
  const batchSize = variables.number([`OTEL_${prefix}_MAX_EXPORT_BATCH_SIZE`], 1) ?? 512;
  return {
    delayMs: variables.number([`OTEL_${prefix}_SCHEDULE_DELAY`]) ?? 1000,
    batchSize: Math.min(batchSize, queueSize),
    queueSize,
    timeoutMs: variables.timeout([`OTEL_${prefix}_EXPORT_TIMEOUT`]),
  };
}

function resolveLimits(ofLength: string, ofCount: string, variables: Variables): AttributeLimits {
  const limit = (kind: string, name: string): number | undefined =>
    variables.number([`OTEL_${kind}_ATTRIBUTE_${name}_LIMIT`, `OTEL_ATTRIBUTE_${name}_LIMIT`]);
  return { length: limit(ofLength, 'VALUE_LENGTH') ?? Infinity, count: limit(ofCount, 'COUNT') ?? 128 };
}

/** OpenTelemetry's SDK reads these, and tells only its diagnostic log of a wrong one. */
function checkSdkVariables(variables: Variables): void {
  variables.choice(['OTEL_LOG_LEVEL'], LOG_LEVELS);
  // It knows a sampler only in lower case.
  const sampler = variables.parse(['OTEL_TRACES_SAMPLER'], (given) =>
    SAMPLERS.includes(given.value) ? given.value : refuse(given, `must be one of ${SAMPLERS.join(', ')}`),
  );
  if (!sampler?.endsWith('ratio')) return;
  variables.parse(['OTEL_TRACES_SAMPLER_ARG'], (given) => {
    const ratio = Number(given.value);
    return ratio >= 0 && ratio <= 1 ? ratio : refuse(given, 'must be a number from 0 to 1');
  });
}
