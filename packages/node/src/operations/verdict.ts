// The one rule for what an operation reports besides what it has thrown.
import type { Span, TimeInput } from '@opentelemetry/api';
import { causeOf, isUpstreamError, read } from '@tracefault/core/internal';
import type { CaptureOptions } from '@tracefault/otel';
import { causeChain, client } from '@tracefault/otel/internal';
import { type Clues, type Exchange, concludeAtExit, fail, settle } from '../request/exchange.ts';
import { joinSpan } from '../request/http-span.ts';
import type { HttpExchange } from '../request/http.ts';

/** Notes what may explain how an operation ends. */
export function addClue(operation: Exchange, clue: Clues): void {
  if (!operation.scope.open) return;
  operation.clues = { ...operation.clues, ...clue };
  if ('target' in operation) joinSpan(operation as HttpExchange);
  concludeAtExit(operation);
}

const MOST_RECORDED = 16;

/** Puts off a recorded value, and the end of its span, until the operation ends. */
export function deferRecorded(operation: Exchange, value: unknown, span: Span): void {
  const earlier = operation.clues?.recorded ?? [];
  if (earlier.length >= MOST_RECORDED) return;
  const endNow = span.end.bind(span);
  let endTime: TimeInput | undefined;
  span.end = (time) => void (endTime ??= time ?? performance.now());
  const end = (): void => {
    span.end = endNow;
    if (endTime !== undefined) endNow(endTime);
  };
  addClue(operation, { recorded: [{ value, span, end }, ...earlier] });
}

/** Whether the app has made an error only to answer with it, as in `throw new InternalServerErrorException()`. */
function isBareAnswer(error: unknown): boolean {
  const status = read(error, 'status') ?? read(error, 'statusCode');
  const isChosen = status === 500 || read(error, 'code') === 'INTERNAL_SERVER_ERROR';
  return isChosen && !isUpstreamError(error) && causeOf(error).length === 0;
}

/** The error to report for one that an operation ends with: a bare answer stands for what the app logged before it. */
export function reasonFor({ clues }: Exchange, error: unknown): unknown {
  return clues?.logged?.isSevere && isBareAnswer(error) ? clues.logged.error : error;
}

/** Reports the last error that was logged, unless something else explains the operation's failure. */
export function failWithLogged(operation: Exchange, status: number, more?: CaptureOptions): void {
  const { logged, reported } = operation.clues ?? {};
  if (!logged || operation.failure) return;
  const isKnown = reported && (logged.isText ?? causeChain(reported.error).includes(logged.error));
  if (!isKnown) fail(operation, logged.error, status, more);
}

/**
 * Reports the best that is known of how an operation has ended, and returns whether an error explains that. It has
 * failed if its answer is a 5xx, or if it has none and an error was logged as one.
 */
export function judge(operation: Exchange, answered: number | undefined, more?: CaptureOptions): boolean {
  const { held, scope } = operation;
  if (held) held.error = reasonFor(operation, held.error);
  settle(operation, answered);
  const { logged, recorded = [], reported } = operation.clues ?? {};
  const status = answered ?? (operation.hasNoAnswer && logged?.isSevere ? 500 : 0);
  if (status >= 500) failWithLogged(operation, status, more);

  const isExplained = !!(operation.failure ?? reported);
  // A call that has failed is the app's to handle. It explains only a failure of which nothing else is known.
  const [last] = status >= 500 && !isExplained ? recorded : [];
  if (last) client().reporter.record(last.value, { how: 'recorded', failSpan: false, scope, span: last.span });
  for (const { end } of recorded) end();
  return isExplained || !!last;
}
