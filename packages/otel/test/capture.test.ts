import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { trace } from '@opentelemetry/api';
import { NotFound, wrap } from '@tracefault/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { capture, flush, withSpan } from '../src/index.ts';
import { useInMemorySdk } from './sdk.ts';

const sdk = useInMemorySdk();
class UserNotFound extends NotFound.extend('user.not_found', {
  message: (c: { id: string }) => `user ${c.id} not found`,
}) {}

test('an error becomes one event on its span and one log record in its trace', async () => {
  const error = wrap(new UserNotFound({ id: '42' }), 'load profile', { attempt: 2, nested: { a: 1 } });
  const id = withSpan('work', () => capture(error, { context: { attempt: 3 } }));
  expect(await flush()).toBe(true);

  const span = sdk.span('work');
  expect(span.events.map((event) => event.name)).toEqual(['exception']);
  expect(span.events[0].attributes).toEqual({
    'exception.type': 'UserNotFound',
    'exception.message': 'load profile: user 42 not found',
    'exception.stacktrace': expect.stringMatching(
      /^Fault: load profile\n {4}at [^]*\nCaused by: UserNotFound \[user.not_found\]: user 42/,
    ),
    'error.type': 'user.not_found',
    'tracefault.id': id,
    'tracefault.fingerprint': expect.stringMatching(/^[\da-f]{16}$/),
    'tracefault.kind': 'not_found',
    'tracefault.handled': true,
    'tracefault.context.id': '42',
    'tracefault.context.attempt': 3,
  });
  expect(span.status).toEqual({ code: 2, message: 'load profile: user 42 not found' });
  expect(span.attributes).toEqual({ 'error.type': 'user.not_found' });

  expect(sdk.logs()).toHaveLength(1);
  const [log] = sdk.logs();
  expect([log.eventName, log.severityNumber, log.body]).toEqual(['exception', 17, 'load profile: user 42 not found']);
  expect(log.spanContext).toMatchObject({ traceId: span.spanContext().traceId, spanId: span.spanContext().spanId });
  expect(log.attributes).toMatchObject(span.events[0].attributes!);
  expect(sdk.reports()[0].layers.map((layer) => layer.message)).toEqual(['load profile', 'user 42 not found']);
});

test.each([
  [{ severity: 'fatal' }, 21, 2],
  [{ severity: 'warn' }, 13, 0],
  [{ severity: 'info' }, 9, 0],
  [{ severity: 'warn', failSpan: true }, 13, 2],
  [{ failSpan: false }, 17, 0],
  [{ severity: 'nonsense' }, 17, 2],
  [null, 17, 2],
])('%o gives severity %i and span status %i', (options, severity, status) => {
  withSpan('work', () => capture(new Error('x'), options));
  expect([sdk.logs()[0].severityNumber, sdk.span('work').status.code]).toEqual([severity, status]);
});

test('the log record goes out when the span is missing or has ended', () => {
  capture(new Error('no span'));
  const span = trace.getTracer('test').startSpan('ended');
  span.end();
  capture(new Error('ended span'), { span });
  expect(sdk.logs().map((log) => log.spanContext?.spanId)).toEqual([undefined, span.spanContext().spanId]);
  expect(sdk.span('ended').events).toEqual([]);
});

test('an error remembers the span in which it was made', () => {
  capture(withSpan('origin', () => wrap(new Error('x'), 'y')));
  expect(sdk.logs()[0].spanContext?.spanId).toBe(sdk.span('origin').spanContext().spanId);
});

test("the app's fingerprint wins", () => {
  capture(new TypeError('a'), { fingerprint: ['payments'] });
  capture('b', { fingerprint: ['payments'] });
  const [first, second] = sdk.reports();
  expect(first.fingerprint).toBe(second.fingerprint);
  expect(first.grouping).toEqual({ version: 1, source: 'app', parts: ['payments'] });
});

test('at most 64 context keys become attributes, after all others', () => {
  capture(new Error('x'), {
    context: Object.fromEntries(Array.from({ length: 65 }, (_, index) => [`k${index}`, index])),
  });
  const keys = Object.keys(sdk.logs()[0].attributes);
  expect(keys.filter((key) => key.startsWith('tracefault.context.'))).toEqual(keys.slice(-64));
  expect(Object.keys(sdk.reports()[0].context)).toHaveLength(65);
});

const revoked = Proxy.revocable({}, {});
revoked.revoke();
const cycle = new Error('outer', { cause: new Error('inner') });
(cycle.cause as Error).cause = cycle;
const hostile = () => {
  throw new Error('trap');
};

test.each(
  [
    ['a string', 'plain text', 'string', 'plain text'],
    ['a number', NaN, 'number', 'NaN'],
    ['a bigint', 12n, 'bigint', '12'],
    ['a symbol', Symbol('flag'), 'symbol', 'Symbol(flag)'],
    ['false', false, 'boolean', 'false'],
    ['null', null, 'null', 'null'],
    ['undefined', undefined, 'undefined', 'undefined'],
    ['a function', function handler() {}, 'Function', '[Function handler]'],
    [
      'an object without a prototype',
      Object.assign(Object.create(null), { reason: 'full' }),
      'Object',
      '{"reason":"full"}',
    ],
    ['a frozen error', Object.freeze(new RangeError('frozen')), 'RangeError', 'frozen'],
    [
      'hostile getters',
      Object.defineProperties(new Error('m'), { cause: { get: hostile }, stack: { get: hostile } }),
      'Error',
      'm',
    ],
    ['a hostile proxy', new Proxy({}, new Proxy({}, { get: () => hostile })), 'Object', expect.any(String)],
    ['a revoked proxy', revoked.proxy, 'Object', expect.any(String)],
    ['a cycle', cycle, 'Error', 'outer: inner'],
    ["another realm's error", runInNewContext('new TypeError("foreign", { cause: 7 })'), 'TypeError', 'foreign: 7'],
    ['a 10 MB message', new Error('x'.repeat(1e7)), 'Error', expect.stringMatching(/^x{4000,8192}…\[cut\]$/)],
  ].map(([name, value, type, message]) => [name, () => value, type, message]),
)('capture identifies %s', (_, value, type, message) => {
  const id = capture(value());
  expect(sdk.logs().map((log) => log.attributes)).toMatchObject([
    { 'tracefault.id': id, 'exception.type': type, 'exception.message': message },
  ]);
});

test('capture sends a record for any value, and leaves the value as it was', () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withTypedArray: true,
  });
  const shown = (value: unknown) => inspect(value, { showHidden: true, depth: 10 });
  fc.assert(
    fc.property(anything, fc.boolean(), (value, asCause) => {
      const thrown = asCause ? new Error('outer', { cause: value }) : value;
      const before = shown(thrown);
      const id = capture(thrown);
      expect(sdk.logs().at(-1)!.attributes['tracefault.id']).toBe(id);
      expect(shown(thrown)).toBe(before);
    }),
    { seed: 2026, numRuns: 300 },
  );
});
