import type { Attributes } from '@opentelemetry/api';

const STANDARD = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'CONNECT', 'TRACE', 'QUERY'];

let known = new Set(STANDARD);

/** Replaces the methods that are known, as `OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS` does. */
export function setKnownMethods(methods: readonly string[]): void {
  known = new Set(methods.length > 0 ? methods : STANDARD);
}

/** A method as `http.request.method`. One that OpenTelemetry's conventions don't know would let a client make up names. */
export const methodAttribute = (method: string): string => (known.has(method) ? method : '_OTHER');

/** What a span says of its method. */
export function methodAttributes(method: string): Attributes {
  if (known.has(method)) return { 'http.request.method': method };
  return { 'http.request.method': '_OTHER', 'http.request.method_original': method };
}

/** A method as a span's name begins with it. */
export const methodInName = (method: string): string => (known.has(method) ? method : 'HTTP');
