import { toProblem } from '@tracefault/core';
import { decidingLayer, foreignTraits, read, readText, redactText, safely } from '@tracefault/core/internal';

/** The response to a failed request. */
export interface Answer {
  status: number;
  headers: [name: string, value: string | string[]][];
  body: string;
}

/** The headers that describe a body. Those that a handler set before it failed are wrong for the problem. */
export const BODY_HEADERS = [
  'content-type',
  'content-length',
  'content-encoding',
  'content-language',
  'content-range',
  'content-disposition',
  'transfer-encoding',
  'etag',
  'last-modified',
];

/** Problem details with the trace id. A framework's own error also keeps its headers and, for a 4xx, its message. */
export function answerFor(error: unknown, traceId: string | undefined): Answer {
  const problem = toProblem(error);
  const deciding = decidingLayer(error);
  // The headers on an HTTP client's error are the upstream's, and must not reach our client.
  const own = foreignTraits(deciding).httpStatus === problem.status ? deciding : undefined;
  const message = problem.status < 500 && messageOf(own);
  return {
    status: problem.status,
    headers: [...(safely(() => headersOf(own)) ?? []), ['content-type', 'application/problem+json']],
    body: JSON.stringify({ ...problem, ...(message && { detail: redactText(message) }), traceId }),
  };
}

function messageOf(own: unknown): string | undefined {
  // A deserialized error has a status too, but its message was never meant for a client.
  const isRaised = read(own, 'isBoom') ?? read(own, 'statusCode') ?? read(own, 'status');
  if (!isRaised || read(own, 'expose') === false) return undefined;
  const list = read(read(own, 'response'), 'message'); // NestJS's ValidationPipe
  return Array.isArray(list) ? list.join('; ') : readText(own, 'message');
}

function headersOf(own: unknown): Answer['headers'] {
  // Hono keeps them in `res`, Boom in `output`, and http-errors and Fastify on the error.
  const given = read(read(own, 'res') ?? read(own, 'output') ?? own, 'headers') ?? {};
  const entries: [string, unknown][] = given instanceof Headers ? [...given] : Object.entries(given);
  const isKept = (name: string): boolean => /^content-range$/i.test(name) || !BODY_HEADERS.includes(name.toLowerCase());
  return entries
    .filter(([name, value]) => isKept(name) && value !== undefined)
    .map(([name, value]) => [name, Array.isArray(value) ? value.map(String) : String(value)]);
}
