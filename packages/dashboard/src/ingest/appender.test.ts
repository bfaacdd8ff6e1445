import { expect, test, vi } from 'vitest';
import { createAppender } from './appender.ts';

test('concurrent requests share one append and its failure, and later ones start afresh', async () => {
  const store = { append: vi.fn().mockRejectedValueOnce(new Error('disk full')).mockResolvedValue(undefined) };
  const append = createAppender(store);
  const send = (id) => append({ events: [id], spans: [] });
  const results = await Promise.allSettled([send('a'), send('b')]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  await send('c');
  expect(store.append.mock.calls.map(([{ events }]) => events)).toEqual([['a', 'b'], ['c']]);
});
