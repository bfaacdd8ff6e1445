import { expect, test } from 'vitest';
import { CASES, ERROR, at, inner, outer, requestOf, sibling } from '../../test/repeated-records.ts';
import { attributes, log, traces } from '../../test/requests.ts';
import { createRequestReader } from './request.ts';

/** The events of some records, each sent in a request of its own. */
async function read(records, options = {}, resource = undefined) {
  const reader = createRequestReader(options);
  const events = [];
  for (const record of records) {
    const { batch, identify } = reader(...requestOf(record, resource), 1);
    await identify();
    events.push(...batch.events);
  }
  return events;
}

test.each(CASES)('%s: %i', async (_, occurrences, records) => {
  expect(new Set((await read(records)).map(({ id }) => id)).size).toBe(occurrences);
});

test('an error that happens again in its trace after a restart is not taken for the first', async () => {
  expect((await read([inner]))[0].id).not.toBe((await read([sibling]))[0].id);
});

test('a Go error that is wrapped on its way out is one occurrence, of one bug', async () => {
  const error = (type, message) => ({ 'exception.type': type, 'exception.message': message });
  const first = { ...at(2, 1, [2, 3], error('*errors.errorString', 'sql: no rows')), name: 'SELECT' };
  const second = at(1, undefined, [1, 9], error('*fmt.wrapError', 'load user: sql: no rows'));
  const [a, b] = await read([first, second], {}, { 'telemetry.sdk.language': 'go' });
  expect([b.id, b.groupedAs.bug.parts]).toEqual([a.id, a.groupedAs.bug.parts]);
});

const line = (fields, values = {}) => log(values, { eventName: '', body: { stringValue: 'cannot go on' }, ...fields });
const failed = (kind, fields = {}) => ({ ...at(1, undefined, [1, 9]), kind, status: { code: 2 }, ...fields });
const types = async (...args) => (await read(...args)).map(({ type, message }) => `${type}: ${message}`);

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
])('%s, by default and with all failures', async (_, record, byDefault, withFlag) => {
  expect([await types([record]), await types([record], { allFailures: true })]).toEqual([byDefault, withFlag]);
});

test('a failed span that an exception explains is not another error', async () => {
  expect(await types([inner, failed(2)], { allFailures: true })).toEqual(['java.io.IOException: disk full']);
});

test('a log’s body is kept where it says more than the message', async () => {
  const body = { kvlistValue: { values: attributes({ order: 7 }) } };
  const events = await read([
    line({}, ERROR),
    line({ body }, ERROR),
    line({ body: { stringValue: 'disk full' } }, ERROR),
  ]);
  expect(events.map(({ body }) => body)).toEqual(['cannot go on', '{"order":7}', undefined]);
});

test('spans come in any order within a request', async () => {
  const { batch, identify } = createRequestReader()(
    'traces',
    traces([outer, at(5, 4, [2, 3], ERROR), at(4, 1, [2, 4])]),
    1,
  );
  await identify();
  expect(batch.events.map(({ id }) => id)).toEqual([batch.events[0].id, batch.events[0].id]);
});
