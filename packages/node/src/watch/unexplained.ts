import { define } from '@tracefault/core';
import { causeChain } from '@tracefault/otel/internal';
import { judge } from '../operations/verdict.ts';
import { fail, settle } from '../request/exchange.ts';
import { type HttpExchange, nameRequest } from '../request/http.ts';
import { hasHung, reportUnanswered } from './unanswered.ts';

/** The stand-in for the error behind a 500. It has no stack, as that would only show this file. */
class UnexplainedFailure extends define('http.unexplained', {
  message: ({ request }: { request: string }) => `${request} answered 500, and no error was seen`,
  hint: 'Pass the error to capture, or log it, where the app catches it.',
  stack: false,
}) {}

/** Reports the best that is known of a request's failure where no framework has told of an error. */
export function explainAnswer(exchange: HttpExchange, answered: number | undefined): void {
  const { response, scope, clues } = exchange;
  // An answer that the server has broken off is a failure, whatever its status said.
  const cutBy = response?.errored;
  const isHung = answered === undefined && hasHung(exchange);
  if (answered !== 500 && !cutBy && !isHung && !clues) return;
  if (cutBy || isHung) settle(exchange, answered);
  const isNews = cutBy && !exchange.failure && !causeChain(clues?.reported?.error).includes(cutBy);
  if (isNews) fail(exchange, cutBy, scope.statusOf?.(cutBy) ?? 500);
  if (judge(exchange, isHung ? 500 : answered)) return;
  if (isHung) reportUnanswered(exchange);
  else if (answered === 500) reportByRoute(exchange);
}

function reportByRoute(exchange: HttpExchange): void {
  const request = nameRequest(exchange);
  fail(exchange, new UnexplainedFailure({ request }), 500, { fingerprint: ['http.unexplained', request] });
}
