import { setTimeout as sleep } from 'node:timers/promises';
import { SpanKind, trace } from '@opentelemetry/api';
import { define, wrap } from '@tracefault/core';
import { describe, expect, test } from 'vitest';
import { breadcrumb, capture, withSpan } from '../src/index.ts';
import { useInMemorySdk } from './sdk.ts';

const sdk = useInMemorySdk();
const fail = (error: unknown) => () => {
  throw error;
};
const caught = (fn: () => unknown) => {
  try {
    fn();
  } catch (error) {
    return error;
  }
};
const eventCounts = () => Object.fromEntries(sdk.spans().map((span) => [span.name, span.events.length]));

test('it runs a function in an active span, sync or async, and ends the span', async () => {
  expect(withSpan('sync', { kind: SpanKind.CLIENT }, (span) => span === trace.getActiveSpan())).toBe(true);
  const pending = withSpan('async', async (span) => (await sleep(1), span === trace.getActiveSpan()));
  expect(sdk.spans().map((span) => [span.name, span.kind])).toEqual([['sync', SpanKind.CLIENT]]);
  expect(await pending).toBe(true);
  expect(sdk.spans().map((span) => span.status.code)).toEqual([0, 0]);
});

test('a throw and a rejection are recorded, and pass through unchanged', async () => {
  const error = new Error('thrown');
  expect(caught(() => withSpan('sync', fail(error)))).toBe(error);
  await expect(withSpan('async', () => Promise.reject('rejected'))).rejects.toBe('rejected');
  expect(sdk.spans().map((span) => span.status)).toEqual([
    { code: 2, message: 'thrown' },
    { code: 2, message: 'rejected' },
  ]);
  expect(sdk.logs().map((log) => log.attributes['tracefault.handled'])).toEqual([false, false]);
});

test('a failed Result is recorded only if it holds an Error', () => {
  const failed = { ok: false, error: new Error('expected') };
  expect(withSpan('error', () => failed)).toBe(failed);
  withSpan('text', () => ({ ok: false, error: 'no' }));
  withSpan('response', () => new Response('', { status: 500 }));
  expect(eventCounts()).toEqual({ error: 1, text: 0, response: 0 });
});

describe('one failure is one occurrence', () => {
  test('nested spans all fail, an outer one gets an event only for new layers, and the record has them all', async () => {
    const inner = () => withSpan('inner', async () => fail(new Error('root'))());
    const middle = () => withSpan('middle', inner);
    const outer = withSpan('outer', () =>
      middle().catch(async (error) => (await sleep(40), fail(wrap(error, 'load'))())),
    );
    await expect(outer).rejects.toThrow('load: root');

    expect(eventCounts()).toEqual({ inner: 1, middle: 0, outer: 1 });
    expect(sdk.spans().map((span) => span.status.message)).toEqual(['root', 'root', 'load: root']);
    expect(sdk.logs().map((log) => log.body)).toEqual(['load: root']);
    const all = [...sdk.spans().flatMap((span) => span.events), ...sdk.logs()];
    expect(
      new Set(all.map(({ attributes }) => `${attributes!['tracefault.id']} ${attributes!['tracefault.fingerprint']}`))
        .size,
    ).toBe(1);
  });

  test.each([new Error('object'), 'primitive'])('capturing and rethrowing %s adds nothing', (error) => {
    let id;
    const thrown = caught(() =>
      withSpan('outer', () => withSpan('inner', () => ((id = capture(error)), fail(error)()))),
    );
    if (error instanceof Error) expect(capture(thrown)).toBe(id);
    expect(eventCounts()).toEqual({ inner: 1, outer: 0 });
    expect(sdk.logs()).toHaveLength(1);
  });

  const Busy = define('busy', { stack: false });
  test.each([Object.freeze(new Busy()), new Error('shared')])(
    '%s in other requests, retries or later is new',
    async (shared) => {
      const request = () =>
        withSpan('request', async () => (await sleep(1), withSpan('query', async () => fail(shared)())));
      await Promise.allSettled([request(), request(), request()]);
      withSpan('retry', () => [1, 2].map(() => caught(() => withSpan('try', fail(shared)))));
      await sleep(30);
      capture(shared);
      await sleep(30);
      capture(shared);
      expect(new Set(sdk.logs().map((log) => log.attributes['tracefault.id'])).size).toBe(7);
      expect(sdk.logs()).toHaveLength(7);
    },
  );
});

test("an error shows its own job's breadcrumbs, redacted", async () => {
  const job = (name: string) =>
    withSpan(name, async () => {
      await withSpan('step', async () => breadcrumb(`start ${name}`, { token: 'planted' }));
      capture(new Error(name));
    });
  await Promise.all([job('a'), job('b')]);
  expect(sdk.reports().map((report) => report.breadcrumbs)).toMatchObject([
    [{ message: 'start a', data: { token: '[redacted]' } }],
    [{ message: 'start b' }],
  ]);
});
