import { STATUS_CODES } from 'node:http';
import { isError, isObject, read, safely } from '@tracefault/core/internal';

/** The JSON body that the app has put in an error for its client. A body that a library made up is none. */
export function chosenBody(error: unknown, status: number): string | undefined {
  return safely(() => JSON.stringify(nestBody(error, status) ?? boomBody(error, status)));
}

/** Fastify sends a thrown object that is no error as it is, which plugins use for custom refusals. */
export function thrownBody(thrown: unknown): string | undefined {
  return isObject(thrown) && !isError(thrown) ? safely(() => JSON.stringify(thrown)) : undefined;
}

function nestBody(error: unknown, status: number): unknown {
  if (typeof read(error, 'getStatus') !== 'function') return undefined;
  const body = (error as { getResponse(): unknown }).getResponse();
  return isObject(body) && !isStock(body, status) ? body : undefined;
}

function boomBody(error: unknown, status: number): unknown {
  if (read(error, 'isBoom') !== true) return undefined;
  const payload = read(read(error, 'output'), 'payload') as Record<string, unknown>;
  const stockMessages = [read(error, 'message'), 'An internal server error occurred', undefined];
  // Boom repeats a challenge's attributes in the payload.
  const fields = Object.fromEntries(Object.entries(payload).filter(([key]) => key !== 'attributes'));
  return isStock(fields, status) && stockMessages.includes(payload.message) ? undefined : payload;
}

/** Where NestJS and Boom name a status otherwise than Node does. */
const OTHER_PHRASES = /^(misdirected|request (entity too large|uri too large)|requested range not satisfiable)$/i;

/** Whether a body says only what problem details say too: the status, its phrase and a message. */
function isStock(body: object, status: number): boolean {
  const { statusCode, error, message = '', ...more } = body as Record<string, unknown>;
  const phrase = String(error ?? message);
  const namesStatus = lettersOf(phrase) === lettersOf(STATUS_CODES[status] ?? 'Unknown') || OTHER_PHRASES.test(phrase);
  const isText = [message].flat().every((line) => typeof line === 'string');
  return statusCode === status && namesStatus && isText && Object.keys(more).length === 0;
}

function lettersOf(phrase: string): string {
  return phrase.toLowerCase().replace(/\W/g, '');
}
