import { FLAG, FUNCTION, LIST, OBJECT, TEXT, checkOptions, read } from '@tracefault/core/internal';
import type { ReportingOptions } from '@tracefault/otel';
import {
  type DeliveryStats,
  type ErrorRecord,
  SCOPE_NAME,
  SDK_VERSION,
  reportingRules,
} from '@tracefault/otel/internal';
import { resolveEndpoint } from '../export/endpoint.ts';
import type { Destination } from '../export/exporter.ts';
import { type BreadcrumbOptions, SOURCES } from '../watch/sources.ts';

/** Options of `init`. */
export interface InitOptions extends ReportingOptions {
  /** `service.name`. Default: the page's host name. */
  service?: string;
  /** `service.version`. */
  release?: string;
  /** `deployment.environment.name`. */
  environment?: string;
  /** An OTLP/HTTP base URL, or a path on the page's origin. Without one, the page's OpenTelemetry providers export. */
  endpoint?: string;
  /** Sent with every export. Every visitor can read them. */
  headers?: Record<string, string>;
  /** The origins, or patterns for whole URLs, whose requests get `traceparent`. `'/'` is the page's own. Default: none. */
  propagateTo?: readonly (string | RegExp)[] | false;
  /** The share of new traces that `traceparent` marks as sampled, from 0 to 1 (the default). Every error is sent. */
  sampleRate?: number;
  /** Switches sources of breadcrumbs off, as in `{ console: false }`, or all of them. */
  breadcrumbs?: BreadcrumbOptions | boolean;
  /** `() => import('@tracefault/browser/sourcemaps')` maps frames in the page. It is loaded on the first error. */
  sourcemaps?: () => Promise<{
    mapRecord: <T extends { attributes: Record<string, unknown> }>(record: T) => Promise<T>;
  }>;
}

/** Throws a `TypeError` that names the first unknown or wrong option. */
export function checkInitOptions(options: InitOptions): void {
  checkOptions('init', options, {
    service: TEXT,
    release: TEXT,
    environment: TEXT,
    endpoint: TEXT,
    headers: [(value) => OBJECT[0](value) && !read(value, Symbol.iterator), 'a plain object'],
    propagateTo: [(value) => value === false || LIST[0](value), 'a list or false'],
    sampleRate: [(value) => typeof value === 'number' && value >= 0 && value <= 1, 'a number from 0 to 1'],
    breadcrumbs: [(value) => FLAG[0](value) || OBJECT[0](value), 'an object or false'],
    sourcemaps: FUNCTION,
    ...reportingRules(),
  });
  const sources = Object.fromEntries(Object.keys(SOURCES).map((name) => [name, FLAG]));
  checkOptions('init, in "breadcrumbs"', { ...(options.breadcrumbs as object) }, sources);
}

/** Where the options say to send, if anywhere. Throws for an endpoint that cannot work. */
export function resolveDestination(options: InitOptions, stats: DeliveryStats): Destination | undefined {
  const { service = location.hostname, endpoint, headers, sourcemaps } = options;
  if (!endpoint) return undefined;
  const resource = {
    'service.name': service,
    'service.version': options.release,
    'deployment.environment.name': options.environment,
    'user_agent.original': globalThis.navigator?.userAgent,
    'telemetry.sdk.language': 'webjs',
    'telemetry.sdk.name': SCOPE_NAME,
    'telemetry.sdk.version': SDK_VERSION,
  };
  const mapRecord = async (record: ErrorRecord): Promise<ErrorRecord> => {
    try {
      return sourcemaps ? await (await sourcemaps()).mapRecord(record) : record;
    } catch {
      stats.warn('sourcemaps did not load');
      return record;
    }
  };
  return { urlOf: resolveEndpoint(endpoint), headers, resource, wantsLogs: options.signal !== 'span', mapRecord };
}
