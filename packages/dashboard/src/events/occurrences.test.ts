import { expect, test } from 'vitest';
import { attributes, log, logs, span, traces } from '../../test/requests.ts';
import { createRequestReader } from './request.ts';

const stack = (line = 13) => `java.io.IOException: disk full\n\tat shop.Cart.save(Cart.java:${line})`;
const ERROR = {
  'exception.type': 'java.io.IOException',
  'exception.message': 'disk full',
  'exception.stacktrace': stack(),
};
const id = (n) => `${n}`.padStart(16, '0');

/** Span `n`, under `parent`, from one millisecond to another. */
const at = (n, parent, [start, end], ...errors) => ({
  ...span(...errors),
  spanId: id(n),
  parentSpanId: parent && id(parent),
  startTimeUnixNano: `${start}000000`,
  endTimeUnixNano: `${end}000000`,
});

/** The events of some records, each sent in a request of its own. */
function read(records, options = {}, resource = undefined) {
  const reader = createRequestReader(options);
  const request = (record) =>
    record.name ? ['traces', traces([record], resource)] : ['logs', logs([record], resource)];
  return records.flatMap((record) => reader(...request(record), 1).batch.events);
}
const count = (...args) => new Set(read(...args).map(({ id }) => id)).size;

const [inner, outer] = [at(2, 1, [2, 3], ERROR), at(1, undefined, [1, 9], ERROR)];
const sibling = at(3, 1, [4, 5], ERROR);
const wrapped = { 'exception.stacktrace': `shop.Failed: x\n\tat shop.Api.get(Api.java:1)\nCaused by: ${stack()}` };

test.each([
  ['nested spans and a log', 1, [inner, outer, log(ERROR)]],
  ['the log first', 1, [log(ERROR), outer, inner]],
  ['a span between them without it', 1, [at(5, 4, [2, 3], ERROR), at(4, 1, [2, 4]), outer]],
  ['two branches, one during the other', 2, [at(5, 4, [2, 3], ERROR), at(7, 6, [1, 9], ERROR)]],
  ['a wrap on the outer span', 1, [inner, at(1, undefined, [1, 9], wrapped)]],
  ['a log without the stack', 1, [outer, log({ ...ERROR, 'exception.stacktrace': '' })]],
  ['requests that are sent again', 2, [inner, sibling, sibling, inner]],
  ['two attempts, of which the last escapes', 2, [inner, sibling, outer]],
  ['two attempts side by side', 2, [at(2, 1, [2, 8], ERROR), sibling]],
  ['twice on one span', 2, [at(1, undefined, [1, 9], ERROR, ERROR)]],
  ['two logs', 2, [log(ERROR), log(ERROR, { timeUnixNano: '5' })]],
  [
    'one message from two places',
    2,
    [inner, at(1, undefined, [1, 9], { ...ERROR, 'exception.stacktrace': stack(20) })],
  ],
  ['two traces', 2, [inner, { ...outer, traceId: 'a'.repeat(32) }]],
  ['300 in one job', 300, Array.from({ length: 300 }, (_, n) => at(n + 2, 1, [n, n + 1], ERROR))],
])('%s: %i', (_, occurrences, records) => expect(count(records)).toBe(occurrences));

test('an error that happens again in its trace after a restart is not taken for the first', () => {
  expect(read([inner])[0].id).not.toBe(read([sibling])[0].id);
});

test('a Go error that is wrapped on its way out is one occurrence, of one bug', () => {
  const error = (type, message) => ({ 'exception.type': type, 'exception.message': message });
  const first = { ...at(2, 1, [2, 3], error('*errors.errorString', 'sql: no rows')), name: 'SELECT' };
  const second = at(1, undefined, [1, 9], error('*fmt.wrapError', 'load user: sql: no rows'));
  const [a, b] = read([first, second], {}, { 'telemetry.sdk.language': 'go' });
  expect([b.id, b.groupedAs.bug.parts]).toEqual([a.id, a.groupedAs.bug.parts]);
});

const line = (fields, values = {}) => log(values, { eventName: '', body: { stringValue: 'cannot go on' }, ...fields });
const failed = (kind, fields = {}) => ({ ...at(1, undefined, [1, 9]), kind, status: { code: 2 }, ...fields });
const types = (...args) => read(...args).map(({ type, message }) => `${type}: ${message}`);

test.each([
  ['a DEBUG exception', line({ severityNumber: 5 }, ERROR), [], []],
  ['one by its level’s name', line({ severityText: 'trace' }, ERROR), [], []],
  ['a FATAL line', line({ severityNumber: 21 }), ['FatalLog: cannot go on'], ['FatalLog: cannot go on']],
  ['a CRITICAL one', line({ severityText: 'CRITICAL' }), ['FatalLog: cannot go on'], ['FatalLog: cannot go on']],
  ['an ERROR line', line({ severityNumber: 17 }), [], ['ErrorLog: cannot go on']],
  ['a WARN line', line({ severityNumber: 13 }), [], []],
  ['a line without a level', line({}), [], []],
  ['a failed client span', failed(3), [], []],
  [
    'a failed server span',
    failed(2, { attributes: attributes({ 'http.response.status_code': 502 }) }),
    [],
    ['FailedSpan: GET /orders failed with status 502'],
  ],
])('%s, by default and with all failures', (_, record, byDefault, withFlag) => {
  expect([types([record]), types([record], { allFailures: true })]).toEqual([byDefault, withFlag]);
});

test('a failed span that an exception explains is not another error', () => {
  expect(types([inner, failed(2)], { allFailures: true })).toEqual(['java.io.IOException: disk full']);
});

test('a log’s body is kept where it says more than the message', () => {
  const body = { kvlistValue: { values: attributes({ order: 7 }) } };
  const events = read([line({}, ERROR), line({ body }, ERROR), line({ body: { stringValue: 'disk full' } }, ERROR)]);
  expect(events.map(({ body }) => body)).toEqual(['cannot go on', '{"order":7}', undefined]);
});

test('spans come in any order within a request', () => {
  const { events } = createRequestReader()(
    'traces',
    traces([outer, at(5, 4, [2, 3], ERROR), at(4, 1, [2, 4])]),
    1,
  ).batch;
  expect(events.map(({ id }) => id)).toEqual([events[0].id, events[0].id]);
});
