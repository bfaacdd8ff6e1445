import { grpcCode, httpStatus, summarize } from '@tracefault/core';
import type { Encoding } from '../otlp/encoding.ts';
import { OTLP_JSON } from '../otlp/json.ts';
import { PROTOBUF } from '../otlp/protobuf.ts';
import { NotKept } from './errors.ts';

// OTLP has an answer repeat the request's media type.
const ENCODINGS = new Map(
  [PROTOBUF, { ...PROTOBUF, contentType: 'application/protobuf' }, OTLP_JSON].map((each) => [each.contentType, each]),
);

const RETRY = { 'Retry-After': '1' };
/** Tells our SDK that a later record replaces one with the same `tracefault.id`, where other backends would count both. */
const REPLACES = { 'Tracefault-Replaces': 'id' };
const HEADERS: Record<number, Record<string, string>> = {
  200: REPLACES,
  405: { Allow: 'POST, OPTIONS' },
  429: RETRY,
  503: RETRY,
};

/** The encoding that a `Content-Type` names. */
export function encodingOf(contentType = ''): Encoding | undefined {
  return ENCODINGS.get((contentType.split(';')[0] ?? '').trim().toLowerCase());
}

/** Answers in the encoding of the request. */
export function respond(encoding: Encoding, body: Uint8Array, status = 200): Response {
  return new Response(body, { status, headers: { 'Content-Type': encoding.contentType, ...HEADERS[status] } });
}

/** Answers with a `google.rpc.Status`. Our own failures keep their details, and are 503: exporters never retry a 500. */
export function refuse(error: unknown, encoding: Encoding = OTLP_JSON): Response {
  const shown = httpStatus(error) < 500 ? error : new NotKept();
  const status = httpStatus(shown);
  const message = summarize(shown);
  const badRequest = status === 400 ? { fieldViolations: [{ description: message }] } : undefined;
  return respond(encoding, encoding.encodeStatus(grpcCode(shown), message, badRequest), status);
}
