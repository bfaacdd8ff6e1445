import { describe, expect, test, vi } from 'vitest';
import * as core from '../index.ts';

const { Fault, NotFound, define, grpcCode, hasTag, httpStatus, kindOf, parseStack } = core;

class UserNotFound extends NotFound.extend('user.not_found', {
  message: (c: { id: string }) => `user ${c.id} not found`,
  tags: ['user'],
}) {}
class DbTimeout extends define('db.timeout', { kind: 'unavailable', httpStatus: 507, tags: ['retryable'] }) {}

test('a definition makes native errors with a name, code, kind, message and context', () => {
  const error = new UserNotFound({ id: '42' });
  expect(error).toBeInstanceOf(Error);
  expect([error.name, error.code, error.kind]).toEqual(['UserNotFound', 'user.not_found', 'not_found']);
  expect(error.context).toEqual({ id: '42' });
  expect(error.stack).toMatch(/^UserNotFound: user 42 not found\n {4}at .*define\.test\.ts/);
  expect(Object.keys(error)).not.toContain('context');
  expect(new DbTimeout().message).toBe('db timeout');
});

test('a child inherits all but the name, and is an instance of its ancestors only', () => {
  class Slow extends DbTimeout.extend('db.slow', { tags: ['slow'] }) {}
  const error = new Slow();
  expect([error.name, error.message, httpStatus(error)]).toEqual(['DbSlow', 'db slow', 507]);
  expect([hasTag(error, 'retryable'), hasTag(error, 'slow'), hasTag(error, 'user')]).toEqual([true, true, false]);
  expect([Slow, DbTimeout, Fault, NotFound].map((type) => error instanceof type)).toEqual([true, true, true, false]);
  expect(new DbTimeout() instanceof Slow).toBe(false);
  expect(httpStatus(new (DbTimeout.extend('db.gone', { kind: 'not_found' }))())).toBe(404);
});

test('a subclass without a code does not claim its parent’s instances', () => {
  class Special extends DbTimeout {}
  expect([new Special() instanceof DbTimeout, new DbTimeout() instanceof Special]).toEqual([true, false]);
});

test('identity holds across two copies of the package', async () => {
  vi.resetModules();
  const other = await import('../index.ts');
  expect(other.Fault).not.toBe(Fault);
  const error = new (other.NotFound.extend('user.not_found'))();
  expect([UserNotFound, NotFound, DbTimeout].map((type) => error instanceof type)).toEqual([true, true, false]);
});

test.each([
  ['Invalid', 'invalid', 400, 3],
  ['Unauthorized', 'unauthorized', 401, 16],
  ['Forbidden', 'forbidden', 403, 7],
  ['NotFound', 'not_found', 404, 5],
  ['Conflict', 'conflict', 409, 6],
  ['PreconditionFailed', 'precondition_failed', 412, 9],
  ['RateLimited', 'rate_limited', 429, 8],
  ['Cancelled', 'cancelled', 499, 1],
  ['Internal', 'internal', 500, 13],
  ['Unimplemented', 'unimplemented', 501, 12],
  ['Unavailable', 'unavailable', 503, 14],
  ['Timeout', 'timeout', 504, 4],
])('%s is %s, HTTP %i and gRPC %i, and its code is reserved', (name, kind, http, grpc) => {
  const error = new core[name]('why');
  expect([error.name, kindOf(error), httpStatus(error), grpcCode(error)]).toEqual([name, kind, http, grpc]);
  expect(() => define(kind)).toThrow(`extend ${name} instead`);
});

describe('from JavaScript', () => {
  const cause = new Error('below');
  test.each([
    ['among the context', () => new DbTimeout({ cause })],
    ['in place of the context', () => new DbTimeout(cause)],
    ['in place of the options', () => new DbTimeout({}, cause)],
  ])('a cause %s is the cause', (_, make) => {
    expect([make().cause, make().context, make().message]).toEqual([cause, {}, 'db timeout']);
  });

  test('a primitive in place of the options is the cause', () => {
    expect(new DbTimeout('slow', 'a thrown string').cause).toBe('a thrown string');
  });

  test('a wrong definition is refused with the remedy', () => {
    expect(() => define('')).toThrow('non-empty string');
    expect(() => define('a', { kind: 'missing' })).toThrow(/"kind" must be one of invalid,/);
    expect(() => define('a', { status: 404 })).toThrow(/unknown option "status"; known are .*httpStatus/);
  });
});

test('a template that throws gives way to the code', () => {
  expect(new (define('no.user', { message: (c) => c.user.id }))({}).message).toBe('no user');
});

test('a stackless error can be a frozen constant', () => {
  const END = Object.freeze(new (define('end', { stack: false }))());
  expect(parseStack(END.stack)).toEqual([]);
  expect(core.hasError(core.wrap(END, 'read'), END)).toBe(true);
});

test('stackStart leaves a helper off the stack', () => {
  const helper = () => new Fault('x', { stackStart: helper });
  const caller = () => helper();
  expect(parseStack(caller().stack)[0].function).toBe('caller');
});
