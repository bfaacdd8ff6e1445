const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'CONNECT', 'TRACE', 'QUERY']);

/** A method as `http.request.method`. One that OpenTelemetry's conventions don't know would let a client make up names. */
export const methodAttribute = (method: string): string => (METHODS.has(method) ? method : '_OTHER');

/** A method as a span's name begins with it. */
export const methodInName = (method: string): string => (METHODS.has(method) ? method : 'HTTP');
