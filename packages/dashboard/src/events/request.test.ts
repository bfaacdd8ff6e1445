import { httpStatus, serializeError, wrap } from '@tracefault/core';
import { readReport, stackText } from '@tracefault/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SPAN_ID, TRACE_ID, field, log, logs, span, traces } from '../../test/requests.ts';
import { OTLP_JSON } from '../otlp/json.ts';
import { PROTOBUF } from '../otlp/protobuf.ts';
import { mergeEvents } from './merge.ts';
import { createRequestReader } from './request.ts';

const readRequest = (...request) => createRequestReader()(...request);
const report = serializeError(wrap(new TypeError('no price'), 'load order', { orderId: 7 }));
const PLAIN = { 'exception.type': 'TypeError', 'exception.stacktrace': stackText(report, 10_000) };
const fromLogs = (records, resource?, now = 1) => readRequest('logs', logs(records, resource), now).batch.events;

test('a report that was cut short is rebuilt from the stack text and the context attributes', () => {
  const cut = JSON.stringify(report).slice(0, 100);
  const [event] = fromLogs([log({ ...PLAIN, 'tracefault.report': cut, 'tracefault.context.orderId': 7 })]);
  expect(event).toMatchObject({ whole: false, reportProblem: expect.stringContaining('not valid JSON') });
  expect(event.report.layers.map((layer) => layer.message)).toEqual(['load order', 'no price']);
  expect(event.report.context).toEqual({ orderId: 7 });
});

test('a huge attribute is cut before it becomes context', () => {
  const list = { key: 'list', value: { arrayValue: { values: Array(5000).fill({ boolValue: true }) } } };
  const [event] = fromLogs([log({}, { attributes: [list] })]);
  expect(event.report.context.list).toMatch(/^\[true,.{8000,8192}\[cut\]$/);
});

test('a rebuilt report keeps to 128 KiB, and keeps its root cause', () => {
  const text = `${`E: ${'x'.repeat(8000)}\nCaused by: `.repeat(50)}Root: here`;
  const [{ report }] = fromLogs([log({ 'exception.stacktrace': text })]);
  expect(JSON.stringify(report).length).toBeLessThan(131_072);
  expect(report.layers.at(-1).type).toBe('Root');
});

test('errors without ids get the same ones when sent again, and identical ones stay apart', () => {
  const records = [log(PLAIN), log(PLAIN), log(PLAIN, { timeUnixNano: 0 })];
  const ids = (...args) => fromLogs(records, ...args).map((event) => event.id);
  expect(ids(undefined, 2)).toEqual(ids());
  expect(new Set([...ids(), ...ids({ 'service.name': 'other' })]).size).toBe(6);
});

test('plain errors are grouped by their origin', () => {
  const error = (type, line) => log({ 'exception.stacktrace': `${type}: x\n    at pay (/app/pay.js:${line}:1)` });
  const [first, moved, other] = fromLogs([error('TypeError', 1), error('TypeError', 9), error('RangeError', 1)]);
  expect(moved.fingerprint).toBe(first.fingerprint);
  expect(other.fingerprint).not.toBe(first.fingerprint);
});

test('a log record with invalid ids is kept, outside any trace', () => {
  const events = fromLogs([log(PLAIN, { traceId: '0'.repeat(32), spanId: 'nope', timeUnixNano: 1.7e18 })]);
  expect(events).toMatchObject([{ traceId: undefined, spanId: undefined, time: 1.7e12 }]);
});

test('attributes keep any key, and values that JSON numbers cannot hold', () => {
  const attributes = [
    { key: '__proto__', value: { kvlistValue: { values: [{ key: 'a', value: { intValue: '9007199254740993' } }] } } },
    { key: 'nan', value: { doubleValue: 'NaN' } },
    { key: 'unset' },
  ];
  const [read] = readRequest('traces', traces([{ ...span(), attributes }]), 1).batch.spans;
  expect(JSON.stringify(read.attributes)).toBe('{"__proto__":{"a":"9007199254740993"},"nan":"NaN","unset":null}');
});

test('merging keeps the fullest record and what only the other knows, in either order', () => {
  const [event] = readRequest('traces', traces([span({ 'tracefault.report': JSON.stringify(report) })]), 1).batch
    .events;
  const [record] = fromLogs([log({ ...PLAIN, 'tracefault.count': 4 }, { severityNumber: 21, traceId: '' })]);
  for (const merged of [mergeEvents(event, record), mergeEvents(record, event)]) {
    expect(merged).toMatchObject({ report, whole: true, severity: 'fatal', count: 4, traceId: TRACE_ID });
  }
});

// One for all bodies, as in a server. Making one takes milliseconds.
const readFuzzed = createRequestReader();

/** Any body is either refused as the sender's fault, or gives events that can be shown. */
function survives(encoding, signal, body) {
  let result;
  try {
    result = readFuzzed(signal, encoding.decodeRequest(signal, body), 1);
  } catch (error) {
    return void expect(httpStatus(error)).toBe(400);
  }
  if (result.rejection) expect(result.rejection.reason).toMatch(/ must be /);
  for (const event of result.batch.events) {
    expect(new Date(event.time).getTime()).not.toBeNaN();
    readReport(event.report);
  }
}

test('fuzz: protobuf with damaged bytes', () => {
  const attribute = (number) =>
    field(number, field(1, 'exception.stacktrace'), field(2, field(1, 'E: x\n at a (b:1:2)')));
  const time = Buffer.from('09000064a7b3b6e00d', 'hex');
  const ids = [field(1, Buffer.from(TRACE_ID, 'hex')), field(2, Buffer.from(SPAN_ID, 'hex'))];
  const bodies = {
    traces: field(1, field(2, field(2, ...ids, field(11, time, field(2, 'exception'), attribute(3))))),
    logs: field(1, field(1, attribute(1)), field(2, field(2, time, attribute(6)))),
  };
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  for (const [signal, valid] of Object.entries(bodies)) {
    expect(readRequest(signal, PROTOBUF.decodeRequest(signal, valid), 1).batch.events).toHaveLength(1);
    const property = fc.property(edits, (changes) => {
      const body = Buffer.from(valid);
      for (const [at, byte] of changes) body[at % body.length] = byte;
      survives(PROTOBUF, signal, body);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  }
});

test('fuzz: JSON with any value in any place', () => {
  const values = { ...PLAIN, 'tracefault.id': 'a', 'tracefault.count': 2, 'tracefault.report': JSON.stringify(report) };
  for (const [signal, valid] of Object.entries({ traces: traces([span(values)]), logs: logs([log(values)]) })) {
    const property = fc.property(fc.nat(60), fc.jsonValue({ maxDepth: 2 }), (place, junk) => {
      const body = JSON.stringify(valid, (_key, value) => (place-- === 0 ? junk : value));
      survives(OTLP_JSON, signal, Buffer.from(body));
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
  }
});
