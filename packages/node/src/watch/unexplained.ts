import type { Span, TimeInput } from '@opentelemetry/api';
import { define } from '@tracefault/core';
import { causeChain, client, later } from '@tracefault/otel/internal';
import { followsFromLeaving } from '../request/disconnect.ts';
import { concludeAtExit, fail, settle } from '../request/exchange.ts';
import { joinSpan } from '../request/http-span.ts';
import { type Clues, type HttpExchange, nameRequest } from '../request/http.ts';
import { hasHung, reportUnanswered } from './unanswered.ts';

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

/** Notes an error that went to the console. A warning does not replace one that was logged as an error. */
export function noteLogged(exchange: HttpExchange, error: Error, isSevere: boolean): void {
  const { scope, request, response, clues } = exchange;
  if (isSevere || !clues?.logged?.isSevere) addClue(exchange, { logged: { error, isSevere } });
  if (scope.open || !exchange.isWatched || !request || !response || response.writableFinished) return;
  // The connection is gone, as when a client's patience ends before a query's. The handler is about to choose its answer.
  later(() => {
    const isOurs =
      response.statusCode >= 500 && !followsFromLeaving(error, request.complete ? 'left' : 'left mid-upload');
    if (isOurs && !exchange.failure) fail(exchange, error, response.statusCode);
  }, 0);
}

const MOST_RECORDED = 16;

/** Puts off a recorded value, and the end of its span, until the request ends. Returns whether there was room. */
export function deferRecorded(exchange: HttpExchange, value: unknown, span: Span): boolean {
  const earlier = exchange.clues?.recorded ?? [];
  if (earlier.length >= MOST_RECORDED) return false;
  const endNow = span.end.bind(span);
  let endTime: TimeInput | undefined;
  span.end = (time) => void (endTime ??= time ?? performance.now());
  const end = (): void => {
    span.end = endNow;
    if (endTime !== undefined) endNow(endTime);
  };
  addClue(exchange, { recorded: [{ value, span, end }, ...earlier] });
  return true;
}

/** Reports the best that is known of a request's failure where no framework has told of an error. */
export function explainAnswer(exchange: HttpExchange, answered: number | undefined): void {
  const { response, scope } = exchange;
  // An answer that the server has broken off is a failure, whatever its status said.
  const cutBy = response?.errored;
  const isHung = answered === undefined && hasHung(exchange);
  if (answered !== 500 && !cutBy && !isHung && !exchange.clues) return;
  settle(exchange, answered);
  const { logged, recorded = [], reported } = exchange.clues ?? {};
  const status = isHung ? 500 : (answered ?? 0);
  const cause = cutBy ?? (status >= 500 ? logged?.error : undefined);
  const isNews = cause && !exchange.failure && !(reported && causeChain(reported.error).includes(cause));
  if (isNews) fail(exchange, cause, cutBy ? (scope.statusOf?.(cutBy) ?? 500) : status);

  const isExplained = !!(exchange.failure ?? reported);
  for (const { value, span, end } of recorded) {
    if (!isExplained) client().reporter.record(value, { how: 'recorded', failSpan: false, scope, span });
    end();
  }
  if (isExplained || recorded.length > 0) return;
  if (isHung) reportUnanswered(exchange);
  else if (answered === 500) reportByRoute(exchange);
}

function reportByRoute(exchange: HttpExchange): void {
  const request = nameRequest(exchange);
  fail(exchange, new UnexplainedFailure({ request }), 500, { fingerprint: ['http.unexplained', request] });
}
