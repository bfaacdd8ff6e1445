import { httpStatus, summarize, toProblem } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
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

/** Answers with problem details. */
export function problemResponse(error: unknown): Response {
  const status = httpStatus(error);
  const wait = error instanceof TooManyGuesses && { 'Retry-After': String(error.context.seconds) };
  return new Response(JSON.stringify({ ...toProblem(error), detail: detailOf(error) }), {
    status,
    headers: { 'Content-Type': 'application/problem+json', 'Cache-Control': 'no-store', ...HEADERS[status], ...wait },
  });
}
