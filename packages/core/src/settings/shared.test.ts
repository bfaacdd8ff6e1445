import { expect, test } from 'vitest';
import { shared } from './shared.ts';

test('copies share state with their own version only', () => {
  const first = (globalThis[Symbol.for('tracefault.test')] = { version: 1 });
  expect(shared('tracefault.test', { version: 1 })).toBe(first);
  const second = shared('tracefault.test', { version: 2 });
  expect(second).toEqual({ version: 2 });
  expect(shared('tracefault.test', { version: 2 })).toBe(second);
});
