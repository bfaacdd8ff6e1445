import { type Span, trace } from '@opentelemetry/api';
import { type Occurrence, isFailure } from '@tracefault/otel/internal';
import { addClue } from '../operations/verdict.ts';
import { operationsAround } from '../request/exchange.ts';
import { describeRequest, exchangeAround } from '../request/http.ts';
import { callerContext } from '../request/server-span.ts';
import { localTraceOf } from '../traces/local-trace.ts';

// What Node's host does because an error has happened in a request or a trace.

/** The method and route of the request that an error has happened in, and the name of its innermost other operation. */
export function requestContext({ home }: Pick<Occurrence, 'home'>): object | undefined {
  const exchange = home && exchangeAround(home);
  const description = operationsAround(home).find((operation) => operation.description)?.description;
  return exchange ? { ...describeRequest(exchange), ...description } : description;
}

/** The caller's span, for an error in a request to which the app's own provider has given none. */
export function callerSpan(): Span | undefined {
  const exchange = exchangeAround();
  return exchange && trace.getSpan(callerContext(exchange.target.headers));
}

/** Keeps the traces of an error, unless it was only counted, and tells the operations around it that they have one. */
export function noteOccurrence(occurrence: Occurrence, span: Span | undefined): void {
  const { error, home, prepared, severity, tally } = occurrence;
  for (const operation of operationsAround(home)) {
    const clue = isFailure(severity) ? { reported: { error } } : {};
    // Work goes on after a message's end, and what it then logs may have been reported already.
    if (operation.scope.open) addClue(operation, clue);
    else operation.clues = { ...operation.clues, ...clue };
  }
  for (const each of [span, occurrence.span]) {
    if (tally) localTraceOf(each)?.counted();
    else if (prepared) localTraceOf(each)?.keep();
  }
}
