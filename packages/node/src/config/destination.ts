import { readFileSync } from 'node:fs';
import { LONGEST_TIMER_MS } from '@tracefault/otel/internal';
import { resolveHeaders } from './headers.ts';
import type { InitOptions } from './options.ts';
import { type Environment, type Setting, choice, refuse, setting, variable, wholeNumber } from './setting.ts';

/** An OTLP signal that this SDK sends. */
export type Signal = 'logs' | 'traces';

/** Where and how one signal is sent. */
export interface Destination {
  url: string;
  /** Takes the place of `url` if the first answer from there shows that it is no receiver. */
  fallbackUrl?: string;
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
  const [url, meant] = resolveUrls(endpoint ?? { name: 'endpoint', value: 'localhost:4318' }, signal);
  const headers = resolveHeaders(url, options, env, upper);
  for (const each of [url, meant]) if (each) Object.assign(each, { username: '', password: '' });
  const timeoutMs = wholeNumber(otlp('TIMEOUT')) ?? 10_000;
  const json = protocol === 'http/json';
  return {
    url: url.href,
    fallbackUrl: meant?.href,
    headers: { ...headers, 'content-type': json ? 'application/json' : 'application/x-protobuf' },
    json,
    gzip: (options.compression ?? choice(otlp('COMPRESSION'), ['gzip', 'none'])) === 'gzip',
    // Zero means no limit.
    timeoutMs: timeoutMs || LONGEST_TIMER_MS,
    tls: {
      ca: readPem(otlp('CERTIFICATE')),
      key: readPem(otlp('CLIENT_KEY')),
      cert: readPem(otlp('CLIENT_CERTIFICATE')),
    },
    named: endpoint !== undefined,
  };
}

/** The URL for a signal, and what the user may have meant by it, if that differs. */
function resolveUrls(endpoint: Setting, signal: Signal): [url: URL, meant?: URL] {
  const typed = parseEndpoint(endpoint.value);
  if (typeof typed === 'string') refuse(endpoint, typed);
  const completed = signalUrl(typed, signal);
  const named = /\/v1\/(traces|logs)\/*$/.exec(typed.pathname)?.[1];
  if (!/_(LOGS|TRACES)_/.test(endpoint.name) || (named && named !== signal)) return [completed];
  // The specification has a signal's own variable used as it is, even without a path.
  const mayBeSlip = typed.href !== completed.href && (named ?? /^\/+$/.test(typed.pathname));
  return mayBeSlip ? [typed, completed] : [typed];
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

/** An endpoint as people type it, as a URL; or, where it cannot work, the words for what is wrong with it. */
function parseEndpoint(text: string): URL | string {
  let url: URL;
  try {
    const hasScheme = text.includes('://');
    url = new URL(hasScheme ? text : `http://${text}`);
    // `URL` takes a lone port, a mistyped or doubled scheme and an unfilled template for a host.
    if (/\s|^\/|^\d+(\/|$)/.test(text) || /^(https?|undefined|null)$|[^\w.:[\]-]/.test(url.hostname))
      throw new TypeError();
    // A public name without a port is a vendor's, and its key must not travel in the clear.
    const isPublic =
      !url.port && !/:80\b/.test(text) && /\.(?!(local(host)?|internal|svc|lan)$)[a-z]+$/.test(url.hostname);
    if (!hasScheme && (isPublic || url.port === '443')) url = new URL(`https://${text}`);
  } catch {
    return 'is not a URL; write it like http://localhost:4318';
  }
  if (url.port === '4317' || url.protocol.startsWith('grpc')) return 'is the gRPC port; OTLP/HTTP listens on 4318';
  return /^https?:$/.test(url.protocol) ? url : 'must start with http:// or https://';
}

/** The URL for one signal under a base URL, which may already end in any signal's path. */
function signalUrl(base: URL, signal: Signal): URL {
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/(\/+v1(\/(traces|logs|metrics))?)?\/*$/, '')}/v1/${signal}`;
  return url;
}
