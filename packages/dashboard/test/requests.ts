import protobuf from 'protobufjs';
import { onTestFinished } from 'vitest';
import { createDecoder } from '../src/receiver/decoder.ts';
import { createExports } from '../src/receiver/exports.ts';
import { listenOnPorts } from '../src/receiver/ports.ts';
import { createReceiver } from '../src/receiver/receiver.ts';

export const TRACE_ID = '5b8efff798038103d269b633813fc60c';
export const SPAN_ID = 'eee19b7ec3c1b174';
export const PROTO = { 'content-type': 'application/x-protobuf' };

const FIELDS = { string: 'stringValue', number: 'intValue', boolean: 'boolValue' };

/** Scalar attributes as OTLP/JSON. */
export const attributes = (values) =>
  Object.entries(values).map(([key, value]) => ({ key, value: { [FIELDS[typeof value]]: value } }));

/** A span with an exception event for each set of attributes. */
export const span = (...events) => ({
  traceId: TRACE_ID,
  spanId: SPAN_ID,
  name: 'GET /orders',
  events: events.map((values) => ({ name: 'exception', attributes: attributes(values) })),
});

/** A log record of an exception. */
export const log = (values, fields = {}) => ({
  eventName: 'exception',
  timeUnixNano: '1700000000123000000',
  traceId: TRACE_ID,
  spanId: SPAN_ID,
  attributes: attributes(values),
  ...fields,
});

/** A request for /v1/traces. */
export const traces = (spans, resource = { 'service.name': 'shop' }) => ({
  resourceSpans: [{ resource: { attributes: attributes(resource) }, scopeSpans: [{ spans }] }],
});

/** A request for /v1/logs. */
export const logs = (logRecords, resource = { 'service.name': 'shop' }) => ({
  resourceLogs: [{ resource: { attributes: attributes(resource) }, scopeLogs: [{ logRecords }] }],
});

/** One length-prefixed protobuf field, written without the receiver's schema. */
export const field = (number, ...parts) =>
  Buffer.from(
    protobuf.Writer.create()
      .uint32((number << 3) | 2)
      .bytes(Buffer.concat(parts.map((part) => Buffer.from(part))))
      .finish(),
  );

/** Posts bytes or text as they are, and anything else as JSON. */
export const post = (url, body, headers = {}) =>
  fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
  });

/** Runs a receiver for one test, and collects what it hands on. */
export async function receive(options = {}) {
  const [spans, events, problems] = [[], [], []];
  async function sink(batch) {
    spans.push(...batch.spans);
    events.push(...batch.events);
  }
  const onProblem = (error) => problems.push(error.message);
  const exports = createExports({ decode: createDecoder({ sink, ...options }), onProblem, ...options });
  const { url, grpcUrl, close } = await listenOnPorts(createReceiver(exports), exports, {
    host: '127.0.0.1',
    port: 0,
    grpcPort: 0,
  });
  onTestFinished(close);
  return { url, grpcUrl, spans, events, problems };
}
