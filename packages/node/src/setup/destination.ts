import { readFileSync } from 'node:fs';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { parseEndpoint, signalUrl } from '@tracefault/otel/internal';
import type { InitOptions } from './options.ts';
import {
  type Environment,
  type Setting,
  choice,
  pairs,
  percentDecode,
  refuse,
  setting,
  variable,
  wholeNumber,
} from './setting.ts';

/** An OTLP signal that this SDK sends. */
export type Signal = 'logs' | 'traces';

/** Where and how one signal is sent. */
export interface Destination {
  url: string;
  headers: Record<string, string>;
  json: boolean;
  gzip: boolean;
  timeoutMs: number;
  tls: { ca?: string; key?: string; cert?: string };
  /** Whether the user named the endpoint, rather than leaving the default. */
  named: boolean;
}

/** A signal's destination, or `undefined` where the variables ask for gRPC or for another exporter than OTLP. */
export function resolveDestination(signal: Signal, options: InitOptions, env: Environment): Destination | undefined {
  const upper = signal.toUpperCase();
  const otlp = (name: string): Setting | undefined =>
    variable(env, `OTEL_EXPORTER_OTLP_${upper}_${name}`, `OTEL_EXPORTER_OTLP_${name}`);
  const option = setting('endpoint', options.endpoint?.toString());
  const exporter = variable(env, `OTEL_${upper}_EXPORTER`)?.value.toLowerCase() ?? 'otlp';
  const protocol = options.protocol ?? choice(otlp('PROTOCOL'), ['http/protobuf', 'http/json', 'grpc']);
  if (exporter === 'none' || (!option && (exporter !== 'otlp' || protocol === 'grpc'))) return undefined;

  const endpoint = option ?? otlp('ENDPOINT');
  const url = resolveUrl(endpoint ?? { name: 'endpoint', value: 'localhost:4318' }, signal);
  const headers = resolveHeaders(url, options, env, upper);
  url.username = url.password = '';
  const json = protocol === 'http/json';
  return {
    url: url.href,
    headers: { ...headers, 'content-type': json ? 'application/json' : 'application/x-protobuf' },
    json,
    gzip: (options.compression ?? choice(otlp('COMPRESSION'), ['gzip', 'none'])) === 'gzip',
    timeoutMs: wholeNumber(otlp('TIMEOUT')) || 10_000,
    tls: {
      ca: readPem(otlp('CERTIFICATE')),
      key: readPem(otlp('CLIENT_KEY')),
      cert: readPem(otlp('CLIENT_CERTIFICATE')),
    },
    named: endpoint !== undefined,
  };
}

function resolveUrl(endpoint: Setting, signal: Signal): URL {
  const parsed = parseEndpoint(endpoint.value);
  if (typeof parsed === 'string') refuse(endpoint, parsed);
  // The specification has a signal's own variable used as it is.
  return /_(LOGS|TRACES)_/.test(endpoint.name) && parsed.pathname !== '/' ? parsed : signalUrl(parsed, signal);
}

function resolveHeaders(url: URL, { headers }: InitOptions, env: Environment, upper: string): Record<string, string> {
  const login = `${percentDecode(url.username)}:${percentDecode(url.password)}`;
  const all: (readonly [string, string | undefined])[] = [
    ['user-agent', 'tracefault'],
    ['authorization', login === ':' ? undefined : `Basic ${Buffer.from(login).toString('base64')}`],
    ...pairs(variable(env, 'OTEL_EXPORTER_OTLP_HEADERS')),
    ...pairs(variable(env, `OTEL_EXPORTER_OTLP_${upper}_HEADERS`)),
    ...(typeof headers === 'string'
      ? pairs(setting('headers', headers))
      : headers instanceof Headers
        ? headers
        : Object.entries(headers ?? {})),
  ];
  return Object.fromEntries(
    all.flatMap(([name, value]) => (value === undefined ? [] : [checkHeader(name.trim(), String(value).trim())])),
  );
}

function checkHeader(name: string, value: string): [string, string] {
  try {
    validateHeaderName(name);
  } catch {
    refuse({ name: 'the header name', value: name }, 'may hold only letters, digits and dashes');
  }
  try {
    validateHeaderValue(name, value);
  } catch {
    throw new TypeError(
      `init: the value of the header "${name}" holds a line break or a character that HTTP does not allow`,
    );
  }
  return [name.toLowerCase(), value];
}

function readPem(path: Setting | undefined): string | undefined {
  try {
    return path && readFileSync(path.value, 'utf8');
  } catch (error) {
    return refuse(path!, `cannot be read: ${(error as NodeJS.ErrnoException).code}`);
  }
}
