import { trace } from '@opentelemetry/api';
import { read, readText } from '@tracefault/core/internal';
import { apiGlobal } from '@tracefault/otel/internal';

/** Says so if a provider was registered through an older copy of the API, which gives ours a no-op tracer. */
export function apiConflict(): string | undefined {
  const registered = read(apiGlobal(), 'trace');
  if (!registered || registered === trace.getTracerProvider()) return undefined;
  return (
    `the tracer provider was registered through @opentelemetry/api ${readText(apiGlobal(), 'version')}, but tracefault ` +
    'loads a newer copy, so adapters start no spans for requests; run "npm ls @opentelemetry/api" and keep one version'
  );
}
