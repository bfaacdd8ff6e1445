import type { ContextManager, Span, TracerProvider } from '@opentelemetry/api';
import { apiGlobal } from '@tracefault/otel/internal';
import { page } from '../setup/page.ts';

/** The key under which every copy of OpenTelemetry's API keeps a context's span. */
export const SPAN_KEY: symbol = /* @__PURE__ */ Symbol.for('OpenTelemetry Context Key SPAN');

/** What the page's OpenTelemetry SDK has registered. Reading its global spares the bundle a copy of the API. */
export const pageApi = apiGlobal as () => { trace?: TracerProvider; context?: ContextManager } | undefined;

/** The span that the page's SDK has made active, or else that of the running `withSpan`. */
export function activeSpan(): Span | undefined {
  return (pageApi()?.context?.active().getValue(SPAN_KEY) as Span | undefined) ?? page.span;
}
