import { NotFound, aggregate, define, deserializeError, lazy, secret, serializeError, wrap } from '@tracefault/core';
import { createLedger, createReporter as createServerReporter } from '@tracefault/otel/internal';
import { afterAll, expect, test, vi } from 'vitest';
import { createReporter } from './reporter.ts';

const PAGE = 'https://shop.test/cart';
vi.stubGlobal('document', {});
vi.stubGlobal('location', new URL(PAGE));
afterAll(() => vi.unstubAllGlobals());

const Declined = define('card.declined', { kind: 'invalid', message: ({ token }) => `declined ${token}` });
const timeout = () => new DOMException('too slow', 'TimeoutError');

const THROWN = {
  'a native error': new TypeError('x is not a function'),
  'a wrapped fault': wrap(new NotFound('no such user'), 'load profile', { userId: 42 }),
  'a template with a secret': new Declined({ token: 'tok-123456', iban: secret('DE89'), total: lazy(() => 3) }),
  'a timeout': timeout(),
  'an aggregate of one kind': new AggregateError([timeout(), timeout()], 'all failed'),
  'an aggregate of two kinds': aggregate([timeout(), new NotFound('gone')]),
  'a deserialized error': deserializeError(serializeError(wrap(timeout(), 'call'))),
  'a text': 'password=hunter22',
  'an object': { status: 500, apiKey: 'abcdefgh' },
  nothing: undefined,
};

/** The attributes of the records that each reporter sends, without the ids. */
function reportBoth(error, options = {}) {
  const sent = [[], []];
  const [inPage, onServer] = sent.map((records) => ({
    span: () => undefined,
    scope: () => undefined,
    hasLogs: () => true,
    send: ({ attributes }) =>
      records.push({
        ...attributes,
        'tracefault.id': 0,
        'tracefault.report': JSON.parse(attributes['tracefault.report']),
      }),
  }));
  for (const reporter of [
    createReporter(options, createLedger(), inPage),
    createServerReporter(onServer, options, createLedger(), { breadcrumbs: [], context: { page: PAGE } }),
  ]) {
    reporter.record(error, { how: 'captured', context: { plan: 'free' } });
    reporter.release();
  }
  return sent;
}

test.each(Object.entries(THROWN))('a page reports %s as a server does', (_, error) => {
  const [inPage, onServer] = reportBoth(error);
  expect(inPage).toHaveLength(1);
  expect(inPage).toEqual(onServer);
});

test('a page ignores what a server ignores', () => {
  const counts = Object.values(THROWN).map((error) =>
    reportBoth(error, { ignore: [NotFound, /too slow/] }).map((records) => records.length),
  );
  expect(counts).toEqual([1, 0, 1, 0, 0, 0, 0, 1, 1, 1].map((count) => [count, count]));
});
