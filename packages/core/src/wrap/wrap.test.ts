import { afterEach, expect, test } from 'vitest';
import { Fault, NotFound, Unavailable, configure, contextOf, findError, hasError, kindOf, lazy } from '../index.ts';
import { parseStack, rootCause, serializeError, toFault, wrap, wrapIf } from '../index.ts';

afterEach(() => configure({ stacks: undefined, stackDepth: undefined }));
const depth = (error) => parseStack(error.stack).length;

test('a wrap adds a message and context, and shows its cause’s code and kind', () => {
  const cause = new NotFound('no user', { context: { id: 1, table: 'users' } });
  const context = { id: 2 };
  const error = wrap(cause, 'load profile', context);
  context.id = 3;
  expect([error.message, error.ownMessage]).toEqual(['load profile: no user', 'load profile']);
  expect([error.code, error.kind, error instanceof NotFound]).toEqual(['not_found', 'not_found', false]);
  expect(findError(error, NotFound)).toBe(cause);
  expect(contextOf(error)).toEqual({ id: 2, table: 'users' });
});

test('wrapIf passes nothing through, and toFault leaves a fault as it is', () => {
  const fault = new Fault('x');
  expect([wrapIf(null, 'a'), wrapIf(undefined, 'a'), wrapIf(0, 'a').message]).toEqual([null, undefined, 'a: 0']);
  expect(toFault(fault)).toBe(fault);
  expect(toFault('text')).toMatchObject({ message: 'text', cause: 'text' });
});

test('the first fault takes a full stack and later wraps their call site, starting at the caller', () => {
  const load = (cause) => wrap(cause, 'load');
  const first = load(new Error('x'));
  expect(parseStack(first.stack)[0].function).toBe('load');
  expect(depth(first)).toBeGreaterThan(1);
  expect(parseStack(load(first).stack)).toMatchObject([{ function: 'load' }]);
});

test('configure chooses how much stack is taken, and the engine’s limit stays', () => {
  const limit = Error.stackTraceLimit;
  configure({ stacks: 'first', stackDepth: 2 });
  expect([depth(new Fault('x')), depth(wrap(new Fault('x'), 'y'))]).toEqual([2, 0]);
  configure({ stacks: 'none' });
  expect([depth(new Fault('x')), depth(wrap('x', 'y')), Error.stackTraceLimit]).toEqual([0, 0, limit]);
});

test('a barrier hides its cause from callers but not from reports', () => {
  const cause = new NotFound({ id: 1 });
  const error = new Unavailable({}, { cause, opaque: true });
  expect([hasError(error, NotFound), contextOf(error), rootCause(error)]).toEqual([false, {}, cause]);
  expect(serializeError(error).layers.map((layer) => layer.code)).toEqual(['unavailable', 'not_found']);
});

test('a bug caused by a "not found" is not one, and an aggregate is only if all its members are', () => {
  expect(kindOf(new TypeError('bug', { cause: new NotFound() }))).toBe('internal');
  expect(kindOf(new AggregateError([new NotFound(), wrap(new NotFound(), 'a')]))).toBe('not_found');
  expect(kindOf(new AggregateError([new NotFound(), new Unavailable()]))).toBe('internal');
});

test('a lazy value is computed once, when reported; a debug one only when asked for', () => {
  let calls = 0;
  const error = wrap('x', 'y', { plan: lazy(() => ++calls), dump: lazy(() => 'all', 'debug') });
  expect(calls).toBe(0);
  expect(serializeError(error).layers[0].context).toEqual({ plan: 1 });
  expect(serializeError(error, { debug: true }).layers[0].context).toEqual({ plan: 1, dump: 'all' });
});
