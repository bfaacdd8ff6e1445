import { expect, test } from 'vitest';
import { capture, diagnostics, flush, withSpan } from '../src/index.ts';

test('without a provider every call works, and diagnostics say where the error went', async () => {
  expect(withSpan('work', () => capture(new Error('x')))).toMatch(/^[\da-f]{32}$/);
  await flush();
  expect(diagnostics()).toMatchObject({ route: 'none', sent: 0, dropped: 1, dropReasons: { 'no provider': 1 } });
});
