import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as core from '../src/index.ts';
import { readReport } from '../src/internal.ts';

const { serializeError, summarize, wrap } = core;

function refuse() {
  throw new Error('hostile');
}

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

function withHostile(error, ...keys) {
  for (const key of keys) Object.defineProperty(error, key, { get: refuse, enumerable: true });
  return error;
}

function cyclic(value, key, link = (self) => self) {
  return Object.assign(value, { [key]: link(value) });
}

/** Sends a value through every function that takes `unknown`, and checks that its report is valid and bounded. */
function exercise(value) {
  for (const name of ['formatError', 'contextOf', 'kindOf', 'httpStatus', 'rootCause', 'walkError']) core[name](value);
  expect(core.hasError(value, 'no.such.code')).toBe(false);
  expect(JSON.parse(JSON.stringify(wrap(value, 'outer'))).message).toMatch(/^outer/);
  const report = serializeError(value);
  expect(readReport(report)).toEqual(report);
  expect(Buffer.byteLength(JSON.stringify(report))).toBeLessThanOrEqual(128 * 1024);
  expect(core.fingerprint(report)).toMatch(/^[\da-f]{16}$/);
  return report;
}

const everything = new Proxy(() => {}, { get: () => everything });

test.each([
  ['undefined', undefined, 'undefined'],
  ['null', null, 'null'],
  ['a boolean', false, 'false'],
  ['NaN', NaN, 'NaN'],
  ['a bigint', 10n ** 20n, '100000000000000000000'],
  ['a symbol', Symbol('stop'), 'Symbol(stop)'],
  ['an empty string', '', 'string'],
  ['a function', function later() {}, '[Function later]'],
  ['a list', [1, 'a'], '[1,"a"]'],
  ['a boxed number', new Number(5), '5'],
  ['a map', new Map([['a', 1]]), '{"a":1}'],
  ['a response', new Response('', { status: 404 }), '{"status":404}'],
  ['an object without a prototype', Object.assign(Object.create(null), { a: 1 }), '{"a":1}'],
  ['an object with a message', { message: 'no', code: 7 }, 'no'],
  ['a frozen error', Object.freeze(new Error('cold')), 'cold'],
  ['an error without a message', new RangeError(), 'RangeError'],
  ['an error whose message is an object', Object.assign(new Error(), { message: { why: 'no' } }), '{"why":"no"}'],
  ['hostile getters', withHostile(new Error('x'), 'stack', 'name', 'code', 'cause', 'errors', 'extra'), 'x'],
  ['a hostile message', withHostile(new TypeError('x'), 'message'), 'TypeError'],
  ['a hostile toJSON', { toJSON: refuse, toString: refuse }, '[unreadable]'],
  ['a proxy whose traps all throw', new Proxy({}, new Proxy({}, { get: () => refuse })), '[unreadable]'],
  ['a proxy that answers everything', everything, '[Function anonymous]'],
  ['a revoked proxy', revoked(), '[unreadable]'],
  ['a cyclic object', cyclic({}, 'self'), '{"self":"[circular]"}'],
  ['its own cause', cyclic(new Error('loop'), 'cause'), 'loop'],
  ['its own member', cyclic(new Error('loop'), 'errors', (self) => [self]), 'loop'],
  ['another realm’s error', runInNewContext('new TypeError("far", { cause: new Error("away") })'), 'far: away'],
  ['a cause that is a number', new Error('x', { cause: 0 }), 'x: 0'],
  ['a cause that is a function', new Error('x', { cause: refuse }), 'x: [Function refuse]'],
  ['a cause that is revoked', new Error('x', { cause: revoked() }), 'x: [unreadable]'],
])('%s can be thrown, and is identified', (_, value, summary) => {
  exercise(value);
  expect(summarize(value)).toBe(summary);
});

test('another realm’s error keeps its type and frames', () => {
  const [layer] = exercise(runInNewContext('new TypeError("far")', {}, 'realm.js')).layers;
  expect([layer.role, layer.type, layer.frames[0].file]).toEqual(['foreign', 'TypeError', 'realm.js']);
});

test('a getter that makes up causes for ever is cut off', () => {
  class Endless {
    message = 'again';
    get cause() {
      return new Endless();
    }
  }
  expect(serializeError(new Endless()).layers).toHaveLength(100);
  expect(core.hasError(new Endless(), 'no.such.code')).toBe(false);
});

test('branches that share their members do not multiply', () => {
  let error = new Error('leaf');
  for (let level = 0; level < 60; level++) error = new AggregateError([error, error], 'fork');
  expect(exercise(error).omitted.layers).toBeGreaterThan(0);
});

test('a 10 MB message is cut, and its frames arrive', () => {
  const [layer] = exercise(new Error('x'.repeat(10_000_000))).layers;
  expect(layer.message).toMatch(/^x{8184}…\[cut\]$/);
  expect(layer.frames[0].file).toContain('any-value.test.ts');
});

test('a chain 100,000 deep keeps its top and its root', () => {
  let error = new core.NotFound('root');
  for (let level = 1; level < 100_000; level++) error = wrap(error, 'up');
  const { layers, omitted } = serializeError(error);
  expect([layers[0].message, layers.at(-1).message, layers.length + omitted.layers]).toEqual(['up', 'root', 100_000]);
  expect([core.kindOf(error), core.rootCause(error).message]).toEqual(['not_found', 'root']);
  expect(summarize(error)).toMatch(/root$/);
});

test('nothing is written to the thrown value', () => {
  const writes = [];
  const note = (trap) => () => writes.push(trap) > 0;
  const traps = ['set', 'defineProperty', 'deleteProperty', 'preventExtensions', 'setPrototypeOf'];
  const watched = (target) => new Proxy(target, Object.fromEntries(traps.map((trap) => [trap, note(trap)])));
  const fields = { data: watched({ password: 'hunter22' }), errors: watched([watched(new Error('member'))]) };
  expect(exercise(watched(Object.assign(new Error('x'), fields))).layers).toHaveLength(2);
  expect(writes).toEqual([]);
});

test('any generated value, thrown or as context, gives a valid report and stays as it was', () => {
  const all = { withBigInt: true, withBoxedValues: true, withDate: true, withMap: true, withSet: true };
  const anything = fc.anything({ ...all, withNullPrototype: true, withTypedArray: true, stringUnit: 'binary' });
  const property = fc.property(anything, (value) => {
    const before = inspect(value, { depth: null, showHidden: true });
    exercise(value);
    exercise(wrap(value, 'with', { value }));
    expect(inspect(value, { depth: null, showHidden: true })).toBe(before);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
