import { expect, test } from 'vitest';
import { capture, diagnostics, init } from '../index.ts';

test('on a server, init patches nothing and capture sends nothing', async () => {
  const before = [fetch, console.log];
  const sdk = init({ service: 'shop', endpoint: '/otlp' });
  expect(capture(new Error('rendering'))).toMatch(/^[\da-f]{32}$/);
  expect([fetch, console.log]).toEqual(before);
  expect(diagnostics()).toMatchObject({ route: 'none', pending: 0 });
  expect(await sdk.shutdown()).toBe(true);
});

test.each([
  [{ dsn: 'x' }, 'unknown option "dsn"; known are service,'],
  [{ release: 1 }, '"release" must be a string'],
  [{ propagateTo: 'https://api.test' }, '"propagateTo" must be a list'],
  [{ sampleRate: 10 }, '"sampleRate" must be a number from 0 to 1'],
  [{ sampleRate: '0.1' }, '"sampleRate" must be a number from 0 to 1'],
  [{ breadcrumbs: ['console'] }, '"breadcrumbs" must be an object or false'],
  [{ breadcrumbs: { dom: false } }, 'unknown option "dom"; known are click, console, navigation, fetch, xhr'],
  [{ breadcrumbs: { console: 'false' } }, '"console" must be true or false'],
  [{ signal: 'logs' }, '"signal" must be one of both, span, log'],
  [{ rateLimit: { perSecond: 0 } }, '"rateLimit" must be false or { perSecond } above 0'],
  [{ rateLimit: 'false' }, '"rateLimit" must be false or'],
  [{ headers: [] }, '"headers" must be a plain object'],
  [{ headers: new Headers() }, '"headers" must be a plain object'],
])('%j is refused by name', (options, message) => {
  expect(() => init(options)).toThrow(message);
});
