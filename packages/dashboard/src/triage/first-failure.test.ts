import { expect, test } from 'vitest';
import { findFirstFailure } from './first-failure.ts';

function span(spanId, parentSpanId, kind, [start, end], status) {
  const attributes = status ? { 'http.response.status_code': status } : {};
  return {
    spanId,
    parentSpanId,
    kind,
    start,
    end,
    attributes,
    resource: { service: spanId === 'callee' ? 'pay' : 'shop' },
  };
}

/** A request of 120 ms whose call lasts from 10 to 100, and what the callee has made of that call by its own clock. */
const trace = (answer, calleeTimes, calleeStatus) => [
  span('caller', undefined, 'server', [0, 120], 500),
  span('call', 'caller', 'client', [10, 100], answer),
  span('callee', 'call', 'server', calleeTimes, calleeStatus),
];

test.each([
  ['fails', 'callee', trace(500, [20, 90], 500), 80, 'error'],
  ['fails, with a clock that is a little ahead', 'callee', trace(500, [70, 140], 500), 130, 'error'],
  ['fails, with a clock that is far ahead', 'callee', trace(undefined, [5020, 5090], 500), 5080, 'error'],
  ['fails, with a clock that is behind', 'callee', trace(500, [-900, -830], 500), -840, 'error'],
  ['answers 200 with a warning', 'caller', trace(200, [20, 90], 200), 80, 'warn'],
  ['answers 200 after an error of its own', 'caller', trace(200, [20, 90], 200), 80, 'error'],
  ['fails after its caller has timed out', 'caller', trace(undefined, [20, 400], 500), 390, 'error'],
  ['does that with a clock that is behind', 'caller', trace(undefined, [-900, -520], 500), -530, 'error'],
])('when the callee %s, the first failure is the %s’s', (_, blamed, spans, time, severity) => {
  const events = [
    { spanId: 'callee', time, severity },
    { spanId: 'caller', time: 105, severity: 'error' },
  ];
  expect(findFirstFailure(events, spans).spanId).toBe(blamed);
  expect(findFirstFailure(events.toReversed(), spans).spanId).toBe(blamed);
});

test('without spans, it is the earliest error, and a warning only if there is none', () => {
  const [warning, early, late] = ['warn', 'error', 'fatal'].map((severity, time) => ({ severity, time }));
  expect([findFirstFailure([late, warning, early], []), findFirstFailure([warning], [])]).toEqual([early, warning]);
});

/** The gateway's first call has an error below it, at 20. Its second call fails it, at 80. */
function blamedAmong(...first) {
  const spans = [
    span('gateway', undefined, 'server', [0, 120], 500),
    ...first,
    span('pay', 'gateway', 'server', [70, 90], 500),
  ];
  const events = Object.entries({ early: 20, pay: 80, gateway: 110 }).map(([spanId, time]) => ({
    spanId,
    time,
    severity: 'error',
  }));
  return findFirstFailure(events, spans).spanId;
}

test.each([
  ['pay', { attributes: { 'rpc.grpc.status_code': 0 } }],
  ['pay', { status: 'ok' }],
  ['pay', { status: 'unset' }],
  ['early', { status: 'error' }],
  ['early', { attributes: { 'http.response.status_code': 503 } }],
])('the first failure is %s’s if the service around an error has %j', (blamed, fields) => {
  const around = { ...span('stock', 'gateway', 'server', [5, 40]), ...fields };
  expect(blamedAmong(around, span('early', 'stock', 'server', [10, 30], 500))).toBe(blamed);
});

test.each([
  ['pay', 'http://stock/a', 200],
  ['early', 'http://stock/a', 503],
  ['early', 'http://stock/b', 200],
])('it is %s’s if a failed call to stock/a is followed by one to %s with %i', (blamed, url, status) => {
  const call = (id, times, to, answer) => ({
    ...span(id, 'gateway', 'client', times),
    attributes: { 'url.full': to, 'http.response.status_code': answer },
  });
  const failed = [call('first', [5, 40], 'http://stock/a', 503), span('early', 'first', 'server', [10, 30], 503)];
  expect(blamedAmong(...failed, call('second', [45, 60], url, status))).toBe(blamed);
});
