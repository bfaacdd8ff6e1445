import { NotFound, httpStatus, summarize, toProblem, wrap } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
import type { Env, Hono } from 'hono';
import { TooManyGuesses } from '../access/guesses.ts';

const RETRY = { 'Retry-After': '1' };
const HEADERS: Record<number, Record<string, string>> = {
  401: { 'WWW-Authenticate': 'Bearer' },
  429: RETRY,
  503: RETRY,
};
const STORE_DOWN = "the dashboard's store is not answering; the server's output says why";
const BUG = "the dashboard failed; the server's output says why";

/** What a client is told of an error. Its own mistake is explained, while our failures keep their details. */
export function detailOf(error: unknown): string {
  const status = httpStatus(error);
  const ownFailure = status === 503 ? STORE_DOWN : BUG;
  return status < 500 ? cut(summarize(error), 1024) : ownFailure;
}

function problemResponse(error: unknown): Response {
  const status = httpStatus(error);
  const wait = error instanceof TooManyGuesses && { 'Retry-After': String(error.context.seconds) };
  return new Response(JSON.stringify({ ...toProblem(error), detail: detailOf(error) }), {
    status,
    headers: { 'Content-Type': 'application/problem+json', 'Cache-Control': 'no-store', ...HEADERS[status], ...wait },
  });
}

/** Has an app answer what fails, and what it has no route for, with problem details. */
export function answerFailures<E extends Env>(app: Hono<E>, onProblem: (error: Error) => void): Hono<E> {
  return app
    .notFound(({ req }) => {
      const hint = req.method === 'POST' ? '; OTLP goes to /v1/traces and /v1/logs' : '';
      return problemResponse(new NotFound(`there is no ${req.method} ${req.path}${hint}`));
    })
    .onError((error, { req }) => {
      if (httpStatus(error) >= 500) onProblem(wrap(error, `cannot answer ${req.method} ${req.path}`));
      return problemResponse(error);
    });
}
