import { existsSync, readFileSync } from 'node:fs';
import { USER_AGENT, resolveHeaders } from './headers.ts';
import type { Options } from './options.ts';
import { type Setting, WrongSetting, entriesOf, refuse, setting } from './setting.ts';
import type { Variables } from './variables.ts';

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

const DEFAULT_ENDPOINT: Setting = { name: 'endpoint', value: 'localhost:4318' };
const GRPC_PORT = 'is the gRPC port; OTLP/HTTP listens on 4318';

/** The exporters that OpenTelemetry's SDK has for each signal. */
const EXPORTERS = { logs: ['otlp', 'console', 'none'], traces: ['otlp', 'console', 'zipkin', 'none'] };

/** Whether a request with this `user-agent` is an export of ours. Watching those would make more of them for ever. */
export function isOwnExport(userAgent: unknown): boolean {
  return typeof userAgent === 'string' && userAgent.startsWith('tracefault-node/');
}

/** A signal's destination, or `undefined` where the variables ask for gRPC or for another exporter than OTLP. */
export function resolveDestination(signal: Signal, options: Options, variables: Variables): Destination | undefined {
  const upper = signal.toUpperCase();
  const otlp = (name: string): string[] => [`OTEL_EXPORTER_OTLP_${upper}_${name}`, `OTEL_EXPORTER_OTLP_${name}`];
  const option = setting('endpoint', options.endpoint?.toString());
  const exporter = variables.parse([`OTEL_${upper}_EXPORTER`], (given) => knownExporters(given, signal)) ?? 'otlp';
  const protocol = options.protocol ?? variables.choice(otlp('PROTOCOL'), ['http/protobuf', 'http/json', 'grpc']);
  if (exporter === 'none' || (!option && (exporter !== 'otlp' || protocol === 'grpc'))) return undefined;

  const endpoint = option ?? variables.text(...otlp('ENDPOINT'));
  const urls = option ? urlsOfOption(option, signal) : endpoint && urlsOfVariable(endpoint, signal, variables);
  const [url, meant] = urls ?? resolveUrls(DEFAULT_ENDPOINT, signal);
  const headers = resolveHeaders(url, options, variables, upper);
  // Credentials are for the endpoint that was meant, and not for the one that stands in for it.
  const isStandIn = endpoint && !urls;
  for (const each of [url, meant]) if (each) Object.assign(each, { username: '', password: '' });
  const json = protocol === 'http/json';
  return {
    url: url.href,
    fallbackUrl: meant?.href,
    headers: {
      'user-agent': USER_AGENT,
      ...(isStandIn ? {} : headers),
      'content-type': json ? 'application/json' : 'application/x-protobuf',
    },
    json,
    gzip: (options.compression ?? variables.choice(otlp('COMPRESSION'), ['gzip', 'none'])) === 'gzip',
    timeoutMs: variables.timeout(otlp('TIMEOUT')) ?? 10_000,
    tls: {
      ca: variables.parse(otlp('CERTIFICATE'), readPem),
      key: variables.parse(otlp('CLIENT_KEY'), readPem),
      cert: variables.parse(otlp('CLIENT_CERTIFICATE'), readPem),
    },
    named: urls !== undefined,
  };
}

/** The exporters in a list that exist, as a list. */
function knownExporters(given: Setting, signal: Signal): string {
  const names = entriesOf(given).map((name) => name.trim().toLowerCase());
  const known = EXPORTERS[signal].filter((name) => names.includes(name));
  return known.join() || refuse(given, `must be one of ${EXPORTERS[signal].join(', ')}`);
}

type Urls = [url: URL, meant?: URL];

function urlsOfOption(endpoint: Setting, signal: Signal): Urls {
  const urls = resolveUrls(endpoint, signal);
  refuseGrpcPort(endpoint, urls);
  return urls;
}

function urlsOfVariable(endpoint: Setting, signal: Signal, variables: Variables): Urls | undefined {
  const urls = variables.tolerate(() => resolveUrls(endpoint, signal), 'the default is used, without any headers');
  if (urls) variables.tolerate(() => refuseGrpcPort(endpoint, urls), 'it is tried all the same');
  return urls;
}

function refuseGrpcPort(endpoint: Setting, [url]: Urls): void {
  if (url.port === '4317') refuse(endpoint, GRPC_PORT);
}

/** The URL for a signal, and what the user may have meant by it, if that differs. */
function resolveUrls(endpoint: Setting, signal: Signal): Urls {
  const typed = parseEndpoint(endpoint.value);
  if (typeof typed === 'string') refuse(endpoint, typed);
  const completed = signalUrl(typed, signal);
  const named = /\/v1\/(traces|logs)\/*$/.exec(typed.pathname)?.[1];
  if (!/_(LOGS|TRACES)_/.test(endpoint.name) || (named && named !== signal)) return [completed];
  // The specification has a signal's own variable used as it is, even without a path.
  const mayBeSlip = typed.href !== completed.href && (named ?? /^\/+$/.test(typed.pathname));
  return mayBeSlip ? [typed, completed] : [typed];
}

function readPem(path: Setting): string {
  // Also in base64, which a message must not quote either.
  if (/-----BEGIN|^[\w+/=\s]{60,}$/.test(path.value) && !existsSync(path.value))
    throw new WrongSetting(`${path.name} must be a file's path, not its text`);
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
  if (url.protocol.startsWith('grpc')) return GRPC_PORT;
  return /^https?:$/.test(url.protocol) ? url : 'must start with http:// or https://';
}

/** The URL for one signal under a base URL, which may already end in any signal's path. */
function signalUrl(base: URL, signal: Signal): URL {
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/(\/+v1(\/(traces|logs|metrics))?)?\/*$/, '')}/v1/${signal}`;
  return url;
}
