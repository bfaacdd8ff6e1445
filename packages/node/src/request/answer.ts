import { type Problem, toProblem } from '@tracefault/core';
import {
  decidingLayer,
  foreignTraits,
  isUpstreamError,
  read,
  readText,
  redactAnswer,
  safely,
  stateOf,
} from '@tracefault/core/internal';
import { isHeaders } from '../lazy/headers.ts';
import { chosenBody, thrownBody } from './chosen-body.ts';
import { FASTIFY, type Framework, type Verdict } from './status.ts';

/** The response to a failed request. */
export interface Answer {
  status: number;
  headers: [name: string, value: string | string[]][];
  body: string;
}

const BODY_HEADERS = [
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

/** The headers that describe the body which a handler meant to send before it failed. */
export function staleHeaders(status: number): string[] {
  // With a 416, the range describes the refusal.
  return BODY_HEADERS.filter((name) => name !== 'content-range' || status !== 416);
}

/** The body that the app chose, or else problem details with the trace id. */
export function answerFor(error: unknown, verdict: Verdict, framework: Framework, traceId?: string): Answer {
  const { status, source } = verdict;
  const layer = decidingLayer(error);
  const isTold = !!framework.tells?.includes(source);
  // The headers and the message of an HTTP client's error are the upstream's, and must not reach our client.
  const speaks = (source === 'error' || isTold) && !isUpstreamError(layer) && !stateOf(layer);
  const own = speaks ? layer : undefined;
  // No header goes with a plain 500, so those on one are more likely an unknown client's.
  const hasHeaders = foreignTraits(own).httpStatus ?? (framework.sendsHeaders && status !== 500);
  const headers = (hasHeaders && safely(() => headersOf(own))) || [];

  const chosen = chosenBody(own, status) ?? (framework === FASTIFY ? thrownBody(own) : undefined);
  if (chosen)
    return { status, headers: [...headers, ['content-type', 'application/json; charset=utf-8']], body: chosen };

  const message = status < 500 && messageOf(own, isTold);
  const problem = { ...problemWith(status, error), ...(message && { detail: redactAnswer(message) }), traceId };
  return { status, headers: [...headers, ['content-type', 'application/problem+json']], body: JSON.stringify(problem) };
}

/** Problem details under a status that need not be that of the error's kind. */
function problemWith(status: number, error: unknown): Problem {
  const problem = toProblem(error);
  if (problem.status === status) return problem;
  const generic = toProblem({ expose: false, status });
  const isDeclared = problem.code !== undefined;
  return { ...problem, ...generic, detail: isDeclared ? problem.detail : generic.detail };
}

function messageOf(own: unknown, isTold: boolean): string | undefined {
  const hasStatus = read(own, 'isBoom') ?? read(own, 'statusCode') ?? read(own, 'status');
  // A deserialized error has a kind's status without such a field, and its message was never meant for a client.
  const isForClient = foreignTraits(own).httpStatus ? hasStatus : isTold;
  if (!isForClient || read(own, 'expose') === false) return undefined;
  const list = read(read(own, 'response'), 'message'); // NestJS's ValidationPipe
  return Array.isArray(list) ? list.join('; ') : readText(own, 'message');
}

function headersOf(own: unknown): Answer['headers'] {
  // Boom keeps them in `output`, and all others on the error.
  const given = read(read(own, 'output'), 'headers') ?? read(own, 'headers') ?? {};
  const entries: [string, unknown][] = isHeaders(given) ? [...given] : Object.entries(given);
  const isKept = (name: string): boolean => /^content-range$/i.test(name) || !BODY_HEADERS.includes(name.toLowerCase());
  return entries
    .filter(([name, value]) => isKept(name) && value !== undefined)
    .map(([name, value]) => [name, Array.isArray(value) ? value.map(String) : String(value)]);
}
