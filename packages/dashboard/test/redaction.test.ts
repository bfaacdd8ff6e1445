import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRequestReader } from '../src/events/request.ts';
import { TRACE_ID, attributes, log, logs, post, span, traces } from './requests.ts';
import { failure, serve } from './serving.ts';

const SECRET = 'hunter2x9Qz';
const DSN = `postgres://app:${SECRET}@db/shop`;
const read = (signal, request) => createRequestReader({ allFailures: true })(signal, request, 1).batch;
const stored = ({ events, spans }) =>
  JSON.stringify([events.map((event) => ({ ...event, groupedAs: undefined })), spans]);

test.each([
  ['a message', log({ 'exception.message': `no connection to ${DSN}` })],
  ['a header', log({ 'exception.type': 'E', 'http.request.header.authorization': `Bearer ${SECRET}` })],
  ['a message that quotes an attribute', log({ 'exception.message': `refused ${SECRET}`, 'db.password': SECRET })],
  ['a body', log({ 'exception.message': 'no' }, { body: { stringValue: `login with password=${SECRET}` } })],
  ['a stack that is not parsed', log({ 'exception.type': 'E', 'exception.stacktrace': `${'?\n'.repeat(6000)}${DSN}` })],
  [
    "a cause in Python's stack",
    log({
      'exception.stacktrace': `Traceback (most recent call last):\n  File "db.py", line 3, in open\n    connect("${DSN}")\nOSError: ${DSN}\n\nThe above exception was the direct cause of the following exception:\n\nTraceback (most recent call last):\n  File "app.py", line 9, in run\n    open()\nRuntimeError: no start`,
    }),
  ],
  ['a report that was cut short', log({ 'exception.message': DSN, 'tracefault.report': '{"v":1,' })],
])('a secret in %s is redacted', (_, record) => {
  const text = stored(read('logs', logs([record])));
  expect(text).not.toContain(SECRET);
  expect(text).toContain('[redacted]');
});

test("a span's name, status and attributes are redacted, with its resource and the error that is made of it", () => {
  const failed = {
    ...span(),
    name: `GET /?token=${SECRET}`,
    kind: 2,
    status: { code: 2, message: DSN },
    attributes: attributes({ 'db.connection_string': DSN, 'user.email': 'ann@example.com' }),
  };
  const batch = read('traces', traces([failed], { 'process.command_line': `app --password=${SECRET}` }));
  expect(batch.events).toHaveLength(1);
  expect(stored(batch)).not.toContain(SECRET);
  expect(batch.spans[0].attributes['user.email']).toBe('ann@example.com');
});

test('the secret reaches neither the API, the output nor the files', async () => {
  const server = await serve(['--print']);
  await server.send([failure('OperationalError', { 'exception.message': `could not connect to ${DSN}` })]);
  await post(
    `${server.url}/v1/traces`,
    traces([{ ...span({ 'exception.message': `no ${DSN}` }), attributes: attributes({ 'db.url': DSN }) }]),
  );
  const stack = `Traceback (most recent call last):\n  File "db.py", line 3, in open\n    connect("${DSN}")\nOSError: no`;
  await server.send([failure('OSError', { 'exception.stacktrace': stack })]);
  const answers = JSON.stringify([await server.api('/issues'), await server.api(`/traces/${TRACE_ID}`)]);
  const { stdout } = await server.stop();
  const files = readdirSync(server.data).map((name) => readFileSync(join(server.data, name), 'latin1'));
  for (const text of [answers, stdout]) expect(text).toContain('could not connect to postgres://[redacted]@db/shop');
  expect([answers, stdout, ...files].join()).not.toContain(SECRET);
});
