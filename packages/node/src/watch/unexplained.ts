import { define } from '@tracefault/core';
import { causeChain, client } from '@tracefault/otel/internal';
import { concludeAtExit, fail, settle } from '../request/exchange.ts';
import { type Clues, type HttpExchange, describeRequest, joinSpan } from '../request/http.ts';

/** The stand-in for the error behind a 500. It has no stack, as that would only show this file. */
class UnexplainedFailure extends define('http.unexplained', {
  message: ({ request }: { request: string }) => `${request} answered 500, and no error was seen`,
  hint: 'Pass the error to capture or console.error where the app catches it.',
  stack: false,
}) {}

/** Notes what may explain how a request ends. */
export function addClue(exchange: HttpExchange, clue: Clues): void {
  if (!exchange.scope.open) return;
  exchange.clues = { ...exchange.clues, ...clue };
  joinSpan(exchange);
  concludeAtExit(exchange);
}

/** Reports the best that is known of a request's failure where no framework has told of an error. */
export function explainAnswer(exchange: HttpExchange, answered: number | undefined): void {
  if (answered !== 500 && !exchange.clues) return;
  settle(exchange, answered);
  const { scope, failure, clues: { logged, recorded, reported } = {} } = exchange;
  if (failure) return;

  const isReported = reported && causeChain(reported.error).includes(logged);
  if (logged && !isReported && answered && answered >= 500) fail(exchange, logged, answered);
  else if (reported) return;
  else if (recorded)
    client().reporter.record(recorded.value, { how: 'recorded', failSpan: false, scope, span: recorded.span });
  else if (answered === 500) reportByRoute(exchange);
}

function reportByRoute(exchange: HttpExchange): void {
  const request = Object.values(describeRequest(exchange)).join(' ');
  fail(exchange, new UnexplainedFailure({ request }), 500, { fingerprint: ['http.unexplained', request] });
}
