import { expect, test } from 'vitest';
import { Cache } from './cache.ts';

function loadsOf(keys, maxSize) {
  const cache = new Cache(maxSize, () => 9);
  const loads = [];
  for (const key of keys) cache.get(key, () => loads.push(key));
  return loads;
}

test('drops the least recently used value when full', () => expect(loadsOf('abacab', 20).join('')).toBe('abcb'));

test('keeps a value that is too large until the next', () => expect(loadsOf('aaba', 1).join('')).toBe('aba'));

test('bounds the number of values too', () => {
  const keys = Array.from({ length: 1001 }, (_, index) => `${index}`);
  expect(loadsOf([...keys, '1', '0'], Infinity)).toEqual([...keys, '0']);
});
