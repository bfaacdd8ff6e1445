import { expect, test, vi } from 'vitest';
import { createAppender } from './appender.ts';

test('concurrent requests share one append and its failure, and later ones start afresh', async () => {
  const store = { append: vi.fn().mockRejectedValueOnce(new Error('disk full')).mockResolvedValue(undefined) };
  const append = createAppender(store, { appendMs: 0, appends: 2 });
  const send = (id) => append({ events: [id], spans: [] });
  const results = await Promise.allSettled([send('a'), send('b')]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  await send('c');
  expect(store.append.mock.calls.map(([{ events }]) => events)).toEqual([['a', 'b'], ['c']]);
});

test('a trickle of small requests is joined once it outruns the pace, and a large one never waits', async () => {
  const sizes = [];
  const append = createAppender(
    { append: async ({ events }) => void sizes.push(events.length) },
    { appendMs: 2000, appends: 1 },
  );
  const send = (count) => append({ events: Array(count).fill('e'), spans: [] });
  for (let sent = 0; sent < 21; sent++) await send(1);
  const held = send(1);
  await new Promise((resolve) => setTimeout(resolve, 20));
  await Promise.all([held, send(200)]);
  expect(sizes).toEqual([...Array(21).fill(1), 201]);
});
