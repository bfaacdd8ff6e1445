import type { Frame } from '@tracefault/core';
import {
  FLAG,
  FUNCTION,
  LIST,
  OBJECT,
  TEXT,
  between,
  checkOptions,
  listOf,
  oneOf,
  read,
} from '@tracefault/core/internal';
import type { ReportingOptions } from '@tracefault/otel';
import { reportingRules } from '@tracefault/otel/internal';
import { AUTO_RULES, type AutoOptions } from './auto.ts';

/** Which traces are exported: the sampler's, those with an error, or both. */
export type Traces = 'both' | 'errors' | 'sampled';

/** Every choice of traces. */
export const TRACES: readonly Traces[] = ['both', 'errors', 'sampled'];

/** The options of `init` that are settings. */
export interface Options extends ReportingOptions {
  /** `service.name`. Default: `OTEL_SERVICE_NAME`, the app's provider's, or the name in the app's `package.json`. */
  service?: string;
  /** `service.version`. Default: the commit that CI or the host names, or the version in `package.json`. */
  release?: string;
  /** `deployment.environment.name`. Default: the host's, or `NODE_ENV`. */
  environment?: string;
  /** The OTLP/HTTP base URL. Default: `OTEL_EXPORTER_OTLP_ENDPOINT`, or `http://localhost:4318`. */
  endpoint?: string | URL;
  /** Sent with every request: an object, or `key=value,key=value`. Added to `OTEL_EXPORTER_OTLP_HEADERS`. */
  headers?: Readonly<Record<string, string | undefined>> | string;
  /** Default: `OTEL_EXPORTER_OTLP_PROTOCOL`, or `'http/protobuf'`. */
  protocol?: 'http/protobuf' | 'http/json';
  /** Default: `OTEL_EXPORTER_OTLP_COMPRESSION`, or `'none'`. */
  compression?: 'gzip' | 'none';
  /** The URL of an HTTP proxy, with its login if it needs one, or `false` for none. Default: the one that the app uses. */
  proxy?: string | URL | false;
  /** `false` stops the SDK from watching the app by itself, and an object stops single parts. Default: `TRACEFAULT_AUTO`. */
  auto?: AutoOptions | boolean;
  /** The origins, hosts or patterns for whole URLs whose calls get `traceparent` and `baggage`. Default: `TRACEFAULT_PROPAGATE_TO`, or else all get `traceparent` alone. */
  propagateTo?: readonly (string | RegExp)[] | false;
  /** Which traces the SDK that `init` starts exports. Default: `TRACEFAULT_TRACES`, or `'both'`. */
  traces?: Traces;
  /** OpenTelemetry instrumentations, passed to the SDK that `init` starts. */
  instrumentations?: readonly object[];
  /** Where errors wait on disk until they are acknowledged, or `false` for memory only. */
  spool?: { dir?: string; maxBytes?: number } | boolean;
  /** How long the end of the process may wait for delivery, in milliseconds. Default: 2000. */
  deadlineMs?: number;
  /** The folder that paths are relative to. Default: that of the `package.json` nearest to the main script. */
  root?: string;
  /** Overrides whether a frame is the app's own. `undefined` keeps the default. */
  inApp?: (frame: Frame) => boolean | undefined;
  /** Whether reports hold lines of source code. Default: `true`. */
  sourceLines?: boolean;
  /** Also maps the live `error.stack` of every error, through `source-map-support`. Default: `false`. */
  rewriteStacks?: boolean;
}

const HEADERS = 'an object or a "key=value" string';

/** Throws a `TypeError` that names the first wrong option. */
export function checkInitOptions(options: Options): void {
  // The usual message would quote the list, and so the key in it.
  if (Array.isArray(read(options, 'headers')))
    throw new TypeError(`init: option "headers" must be ${HEADERS}, not a list`);
  checkOptions('init', options, {
    service: TEXT,
    release: TEXT,
    environment: TEXT,
    endpoint: [(value) => TEXT[0](value) || value instanceof URL, 'a URL'],
    headers: [(value) => TEXT[0](value) || OBJECT[0](value), HEADERS],
    protocol: oneOf('http/protobuf', 'http/json'),
    compression: oneOf('gzip', 'none'),
    // The usual message would quote its login, so `resolveProxy` checks it.
    proxy: [() => true, ''],
    ...AUTO_RULES,
    traces: oneOf(...TRACES),
    instrumentations: LIST,
    integrations: listOf([
      (value) => typeof value === 'object' && TEXT[0](read(value, 'name')),
      'an integration, which has a name',
    ]),
    spool: [(value) => FLAG[0](value) || OBJECT[0](value), 'false or { dir }'],
    deadlineMs: between(0, 600_000),
    root: TEXT,
    inApp: FUNCTION,
    sourceLines: FLAG,
    rewriteStacks: FLAG,
    ...reportingRules(),
  });
  if (typeof options.spool === 'object') {
    checkOptions('init({ spool })', options.spool, { dir: TEXT, maxBytes: between(1, Number.MAX_SAFE_INTEGER) });
  }
}
