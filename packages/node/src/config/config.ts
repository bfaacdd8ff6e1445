import type { ReportingOptions } from '@tracefault/otel';
import { type Attributes, signalFromEnvironment } from '@tracefault/otel/internal';
import { type Part, type Targets, resolveAuto, resolveTargets } from './auto.ts';
import { type Destination, type Signal, resolveDestination } from './destination.ts';
import { type Options, TRACES, type Traces, checkInitOptions } from './options.ts';
import { type Proxy, resolveProxy } from './proxy.ts';
import { resolveResource } from './resource.ts';
import { type Environment, entriesOf, refuse, unquote } from './setting.ts';
import { Variables } from './variables.ts';

/** Options and variables, checked and merged. */
export interface Config {
  options: Options;
  signal: ReportingOptions['signal'];
  deadlineMs: number;
  resource: Attributes;
  to: Destinations;
  auto: ReadonlySet<Part>;
  propagateTo: Targets;
  /** The HTTP methods that spans may name. Empty: the standard ones. */
  knownMethods: readonly string[];
  traces: Traces;
  sampling: Sampling;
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

/** The sampler that the variables ask for. */
export interface Sampling {
  /** The share of new traces that it takes, or `'off'` for `always_off`. */
  ratio: number | 'off';
  followsParent: boolean;
}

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
export function resolveConfig(given: Options, env: Environment): Config | undefined {
  checkInitOptions(given);
  const variables = new Variables(env);
  const root = given.root ?? variables.text('TRACEFAULT_ROOT')?.value;
  const options = root === given.root ? given : { ...given, root };
  if (variables.choice(['OTEL_SDK_DISABLED'], ['true', 'false']) === 'true') return undefined;
  // OpenTelemetry's SDK reads it, and tells only its diagnostic log of a wrong one.
  variables.choice(['OTEL_LOG_LEVEL'], LOG_LEVELS);
  const auto = resolveAuto(options.auto, variables);
  const logs = resolveDestination('logs', options, variables);
  const traces = resolveDestination('traces', options, variables);
  return {
    options,
    signal: options.signal ?? signalFromEnvironment(),
    deadlineMs: options.deadlineMs ?? 2000,
    resource: resolveResource(options, variables, auto.has('release')),
    // Where only traces have an endpoint, errors follow them rather than wait for a collector on this machine.
    to: { logs: traces?.named && !logs?.named ? undefined : logs, traces },
    auto,
    propagateTo: resolveTargets(options.propagateTo, variables),
    knownMethods: entriesOf(variables.text('OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS')).map(unquote),
    traces: options.traces ?? variables.choice(['TRACEFAULT_TRACES'], TRACES) ?? 'both',
    sampling: resolveSampling(variables),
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

function resolveSampling(variables: Variables): Sampling {
  const name = variables.choice(['OTEL_TRACES_SAMPLER'], SAMPLERS) ?? 'parentbased_always_on';
  const followsParent = name.startsWith('parentbased');
  if (!name.endsWith('ratio')) return { ratio: name.endsWith('off') ? 'off' : 1, followsParent };
  const ratio = variables.parse(['OTEL_TRACES_SAMPLER_ARG'], (given) => {
    const number = Number(given.value);
    return number >= 0 && number <= 1 ? number : refuse(given, 'must be a number from 0 to 1');
  });
  return { ratio: ratio ?? 1, followsParent };
}
