import { httpStatus, summarize, toProblem } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';

const RETRY = { 'Retry-After': '1' };
const HEADERS: Record<number, Record<string, string>> = {
  401: { 'WWW-Authenticate': 'Bearer' },
  429: RETRY,
  503: RETRY,
};
const STORE_DOWN = "the dashboard's store is not answering; the server's output says why";
const BUG = "the dashboard failed; the server's output says why";

/** Answers with problem details. A client's mistake is explained, while our own failures keep their details. */
export function problemResponse(error: unknown): Response {
  const status = httpStatus(error);
  const ownFailure = status === 503 ? STORE_DOWN : BUG;
  const detail = status < 500 ? cut(summarize(error), 1024) : ownFailure;
  return new Response(JSON.stringify({ ...toProblem(error), detail }), {
    status,
    headers: { 'Content-Type': 'application/problem+json', 'Cache-Control': 'no-store', ...HEADERS[status] },
  });
}
