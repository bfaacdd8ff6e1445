import { expect, test } from 'vitest';
import { cleanUrl } from './url.ts';

test.each([
  ['https://a.test/cart?t=abc#state=abc', 'https://a.test/cart'],
  ['https://a.test/?t=abc#/orders/7?t=abc', 'https://a.test/#/orders/7'],
  ['https://a.test/cart;jsessionid=abc', 'https://a.test/cart'],
  ['https://a.test/reset/9f8e7d6c5b4a39281706f5e4/confirm', 'https://a.test/reset/[redacted]/confirm'],
  ['https://a.test/bot123456789:AAHdqTcvCH1vGWJxfSeofSAs0K5PALDsaw/send', 'https://a.test/[redacted]/send'],
  ['data:text/plain,typed', 'data:text/plain'],
  ['https://a.test/blog/ten-things-for-2026', 'https://a.test/blog/ten-things-for-2026'],
  ['https://a.test/assets/9f8e7d6c5b4a39281706f5e4.js', 'https://a.test/assets/9f8e7d6c5b4a39281706f5e4.js'],
])('%s is sent as %s', (url, sent) => {
  expect(cleanUrl(url)).toBe(sent);
});
