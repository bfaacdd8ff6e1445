import { type Span, trace } from '@opentelemetry/api';
import { type Occurrence, isFailure, scopesFrom } from '@tracefault/otel/internal';
import { describeRequest, exchangeAround } from '../request/http.ts';
import { callerContext } from '../request/server-span.ts';
import { localTraceOf } from '../traces/local-trace.ts';
import { addClue } from '../watch/unexplained.ts';

// What Node's host does because an error has happened in a request or a trace.

/** The method and route of the request that an error has happened in. */
export function requestContext({ home }: Occurrence): object | undefined {
  const exchange = home && exchangeAround(home);
  return exchange && describeRequest(exchange);
}

/** The caller's span, for an error in a request to which the app's own provider has given none. */
export function callerSpan(): Span | undefined {
  const exchange = exchangeAround();
  return exchange && trace.getSpan(callerContext(exchange.target.headers));
}

/** Keeps the traces of an error, unless it was only counted, and tells the requests around it that they have one. */
export function noteOccurrence(occurrence: Occurrence, span: Span | undefined): void {
  const { error, home, prepared, severity, tally } = occurrence;
  const exchanges = new Set(scopesFrom(home).flatMap((scope) => exchangeAround(scope) ?? []));
  for (const exchange of exchanges) {
    addClue(exchange, isFailure(severity) ? { reported: { error } } : {});
  }
  for (const each of [span, occurrence.span]) {
    if (tally) localTraceOf(each)?.counted();
    else if (prepared) localTraceOf(each)?.keep();
  }
}
