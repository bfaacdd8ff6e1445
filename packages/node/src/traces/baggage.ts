import { type Context, SpanKind, type TextMapPropagator, propagation, trace } from '@opentelemetry/api';
import { read, readText } from '@tracefault/core/internal';
import { apiGlobal } from '@tracefault/otel/internal';

/**
 * Keeps the instrumentations that run on our SDK from sending baggage to servers that are not listed. A propagator is
 * not told where its headers go, but the span of an HTTP call says so.
 */
export function guardBaggage(isListed: (url: URL) => boolean): void {
  const propagator = read(apiGlobal(), 'propagation') as TextMapPropagator | undefined;
  if (!propagator) return;
  const inject = propagator.inject.bind(propagator);
  const isWithheld = (context: Context): boolean => {
    if (!propagation.getBaggage(context)) return false;
    const attributes = read(trace.getSpan(context), 'attributes');
    const isCall = read(trace.getSpan(context), 'kind') === SpanKind.CLIENT;
    const url = readText(attributes, 'url.full') ?? readText(attributes, 'http.url');
    return isCall && !!url && !(URL.canParse(url) && isListed(new URL(url)));
  };
  propagator.inject = (context, ...rest) =>
    inject(isWithheld(context) ? propagation.deleteBaggage(context) : context, ...rest);
}
