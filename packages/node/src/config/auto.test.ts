import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchTargets } from './auto.ts';
import { resolveConfig } from './config.ts';

const partsOff = (options: object, TRACEFAULT_AUTO?: string) => {
  const [all, { auto }] = [resolveConfig({}, {})!.auto, resolveConfig(options, { TRACEFAULT_AUTO })!];
  return [...all].filter((part) => !auto.has(part));
};

test.each(['false', 'FALSE', ' "false" ', '0', 'off', 'False\r'])(
  'TRACEFAULT_AUTO=%j switches everything off',
  (value) => {
    expect(resolveConfig({}, { TRACEFAULT_AUTO: value })).toMatchObject({ auto: new Set(), warnings: [] });
  },
);

test('the option wins over the variable, part by part', () => {
  expect(partsOff({ auto: true }, 'false')).toEqual([]);
  expect(partsOff({ auto: { console: true, koa: false } }, 'console=false,outgoing=false')).toEqual([
    'outgoing',
    'koa',
  ]);
  expect(partsOff({ auto: { requests: false } })).toEqual([
    'requests',
    'serverTiming',
    'express',
    'fastify',
    'graphql',
    'h3',
    'hapi',
    'hono',
    'koa',
    'nest',
  ]);
});

test.each([
  [{}, undefined, false],
  [{ auto: true }, 'true', false],
  [{}, 'loggedErrors=true', true],
  [{ auto: true }, 'loggederrors=1', true],
  [{ auto: { loggedErrors: true } }, undefined, true],
  [{ auto: false }, 'loggedErrors=true', false],
  [{ auto: { console: false } }, 'loggedErrors=true', false],
])('with %j and TRACEFAULT_AUTO=%s, logged errors are reported: %s', (options, TRACEFAULT_AUTO, isOn) => {
  expect(resolveConfig(options, { TRACEFAULT_AUTO })!.auto.has('loggedErrors')).toBe(isOn);
});

test.each([
  ['orders.internal', 'http://orders.internal:8080/a', true],
  ['orders.internal', 'http://orders.internal.example.test/', false],
  ['Orders.Internal:443', 'https://orders.internal/', true],
  ['orders.internal:80', 'https://orders.internal/', false],
  ['"https://a.test/api/", b.test', 'https://a.test/other', true],
  ['https://a.test', 'http://a.test/', false],
  ['[::1]:3000', 'http://[::1]:3000/', true],
  ['false', 'http://false/', false],
  ['*.a.test', 'https://b.test/', false],
])('TRACEFAULT_PROPAGATE_TO=%s lets %s have the trace: %s', (value, url, expected) => {
  const { propagateTo } = resolveConfig({}, { TRACEFAULT_PROPAGATE_TO: value })!;
  expect(matchTargets(propagateTo)(new URL(url))).toBe(expected);
});

test('no value of these variables stops the app', () => {
  const words = fc.array(
    fc.oneof(fc.constantFrom('console', '=', ',', 'false', ':', '//', 'http', '[', '99999'), fc.string()),
  );
  fc.assert(
    fc.property(words, (parts) => {
      const value = parts.join('');
      const config = resolveConfig(
        {},
        { TRACEFAULT_AUTO: value, TRACEFAULT_PROPAGATE_TO: value, TRACEFAULT_TRACES: value },
      )!;
      expect(matchTargets(config.propagateTo)(new URL('http://unlisted.test/'))).toBe(false);
    }),
    { seed: 1, numRuns: 500 },
  );
});
