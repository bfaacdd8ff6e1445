import { types } from 'node:util';
import { afterEach, expect, test } from 'vitest';
import { Fault, configure, define, wrap } from '../index.ts';

class CacheMiss extends define('cache.miss', { stack: false }) {}

afterEach(() => configure({ stacks: 'all' }));

test('a stackless error is a native error whose stack is only its header', () => {
  const error = new CacheMiss('no entry');
  expect(types.isNativeError(error)).toBe(true);
  expect(error.stack).toBe('CacheMiss: no entry');
  expect(Object.keys(error)).toEqual(['code', 'kind']);
  expect(structuredClone(error)).toMatchObject({ message: 'no entry', stack: 'CacheMiss: no entry' });
  expect(new CacheMiss('').stack).toBe('CacheMiss');
});

test('a name that cannot be read yet does not stop a stackless error', () => {
  class Named extends CacheMiss {
    #name = 'Named';
    get name() {
      return this.#name;
    }
  }
  expect(new Named('no entry').stack).toBe('Error: no entry');
});

test.each([
  ['all', /^Fault: load: broken\n {4}at .*capture\.test\.ts[^\n]*$/],
  ['first', /^Fault: load: broken$/],
  ['none', /^Fault: load: broken$/],
])('with stacks set to %s, a wrap has a stack and the limit comes back', (stacks, stack) => {
  const limit = Error.stackTraceLimit;
  configure({ stacks });
  expect(wrap(new Fault('broken'), 'load').stack).toMatch(stack);
  expect(Error.stackTraceLimit).toBe(limit);
});

test('the limit comes back when the native constructor throws', () => {
  const limit = Error.stackTraceLimit;
  const options = {
    get cause() {
      throw new RangeError('unreadable');
    },
  };
  expect(() => new CacheMiss('no entry', options)).toThrow('unreadable');
  expect(Error.stackTraceLimit).toBe(limit);
});
