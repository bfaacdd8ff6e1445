import { readFileSync } from 'node:fs';
import { parseEndpoint, signalUrl } from '@tracefault/otel/internal';
import { resolveHeaders } from './headers.ts';
import type { InitOptions } from './options.ts';
import { type Environment, type Setting, choice, refuse, setting, variable, wholeNumber } from './setting.ts';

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
  // The specification has a signal's own variable used as it is, which matters only for a path of the vendor's own.
  const isOwnPath = !/^\/+$|\/v1\/(traces|logs)\/*$/.test(parsed.pathname);
  return /_(LOGS|TRACES)_/.test(endpoint.name) && isOwnPath ? parsed : signalUrl(parsed, signal);
}

function readPem(path: Setting | undefined): string | undefined {
  if (!path) return undefined;
  if (path.value.includes('-----BEGIN')) throw new TypeError(`init: ${path.name} must be a file's path, not its text`);
  let text: string;
  try {
    text = readFileSync(path.value, 'utf8');
  } catch (error) {
    refuse(path, `cannot be read: ${(error as NodeJS.ErrnoException).code}`);
  }
  return text.includes('-----BEGIN') ? text : refuse(path, 'is not a PEM file, which has a "-----BEGIN" line');
}
