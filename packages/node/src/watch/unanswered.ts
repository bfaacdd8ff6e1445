// A handler that forgets to answer, or waits for ever, throws nothing. All that shows is a client that gives up.
import { isSpanContextValid } from '@opentelemetry/api';
import { define } from '@tracefault/core';
import { client, now } from '@tracefault/otel/internal';
import { type HttpExchange, nameRequest } from '../request/http.ts';
import { isLongPoll } from './long-poll.ts';

/** Longer than people wait, and shorter than the gateways that give up after 29, 30 or 60 seconds. */
const HUNG_MS = 25_000;

/** It has no stack, as that would only show this file. */
class UnansweredRequest extends define('http.unanswered', {
  message: ({ request }: { request: string; waitedMs: number }) => `${request} was never answered`,
  hint: 'Look for a path through its handler that sends nothing, or for a call that has no timeout.',
  stack: false,
}) {}

/** Whether a request that ends without an answer has waited too long for one. */
export function hasHung(exchange: HttpExchange): boolean {
  const { request, clues, arrivedAt = Infinity } = exchange;
  if (!request?.complete || now() - arrivedAt < HUNG_MS) return false;
  if (isLongPoll(exchange) && !clues?.logged?.isSevere) return false;
  // A socket that the app has taken over, and a stream of events that has had none yet, are meant to wait.
  const { upgrade, accept } = request.headers;
  return !upgrade && accept !== 'text/event-stream';
}

/** Reports such a request, as one issue for each route. It is a warning, since nothing has been thrown. */
export function reportUnanswered(exchange: HttpExchange): void {
  exchange.needSpan?.();
  const { scope, span, arrivedAt } = exchange;
  const request = nameRequest(exchange);
  client().reporter.record(new UnansweredRequest({ request, waitedMs: now() - arrivedAt! }), {
    how: 'captured',
    handled: false,
    severity: 'warn',
    fingerprint: ['http.unanswered', request],
    scope,
    span: isSpanContextValid(span.spanContext()) ? span : undefined,
  });
}
