import fc from 'fast-check';
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { cleanUrl, cleanUrlsIn } from './url.ts';

test.each([
  ['https://a.test/cart?t=abc#state=abc', 'https://a.test/cart'],
  ['https://a.test/?t=abc#/orders/7?t=abc', 'https://a.test/#/orders/7'],
  ['https://a.test/#!/orders/7&t=abc', 'https://a.test/#!/orders/7'],
  ['https://a.test/cart;jsessionid=abc', 'https://a.test/cart'],
  ['https://a.test/orders;page=2/7#abc', 'https://a.test/orders/7'],
  ['https://a.test/reset/9f8e7d6c5b4a39281706f5e4/confirm', 'https://a.test/reset/[redacted]/confirm'],
  ['https://a.test/#/files/9f8e7d6c5b4a39281706f5e4', 'https://a.test/#/files/[redacted]'],
  ['https://a.test/feeds/9f8e7d6c5b4a39281706f5e4.ics', 'https://a.test/feeds/[redacted].ics'],
  ['https://a.test/verify-email/483920', 'https://a.test/verify-email/[redacted]'],
  ['https://a.test/invite/Xk29Pq', 'https://a.test/invite/[redacted]'],
  ['https://a.test/bot123456789:AAHdqTcvCH1vGWJxfSeofSAs0K5PALDsaw/send', 'https://a.test/[redacted]/send'],
  ['data:text/plain,typed', 'data:text/plain'],
  ['https://a.test/#!state=abc', 'https://a.test/'],
])('%s is sent as %s', (url, sent) => {
  expect(cleanUrl(url)).toBe(sent);
});

test.each([
  ['signed, with dots', 'ImFkYSI.Zx81Kw.q3Jd0LmV7sYb2RtXe9HcUa4NfGo'],
  ['a JWT', 'eyJhbGciOiJub25lIn0.eyJzdWIiOiI3In0.c2lnbmF0dXJl'],
  ['base64url', 'p7Xq-2LmZ_v9TkB4wRc8Ng'],
  ['padded and encoded base64', 'u8Kd%2BqW3zXp7Lm0RtV5Ng%3D%3D'],
  ["Django's", 'cg4t1x-0b1f6a3e9d7c24585ae3f09b7d61c2e4'],
  ["Rails's", 'BAhJIgg0MgY6BkVU--3f9a1c7e5b2d8046f1a9'],
  ['letters only', 'xKqTzRvmBWnpLsYdGhJc'],
  ['lower case with digits', 'clx3k9z0q0001mn8hfw2ty7ab'],
  ['base32', 'JBSWY3DPEHPK3PXPKRUGS4ZA'],
  ['a UUID', 'abcdefab-1234-4abc-abcd-123456789012'],
  ['digits', '830174659201837465019283'],
  ['behind a prefix', 'inv_4eC39HqLyjWDarjtT1zdp7dc'],
])('a token is hidden: %s', (_, token) => {
  expect(cleanUrl(`https://a.test/a/${token}/b`)).toBe('https://a.test/a/[redacted]/b');
  expect(cleanUrlsIn(`GET /a/${token} failed`)).toBe('GET /a/[redacted] failed');
});

test.each([
  ['hex', 16, 1],
  ['base64url', 16, 0.99],
  ['base64url', 24, 0.998],
  ['base64url', 32, 1],
])('of random tokens in %s from %i bytes, a share of %d is hidden', (encoding, bytes, share) => {
  const tokenOf = (_, seed) => createHash('sha256').update(`${seed}`).digest().subarray(0, bytes).toString(encoding);
  const hidden = Array.from({ length: 5000 }, tokenOf).filter((token) => cleanUrl(`/a/${token}`) === '/a/[redacted]');
  expect(hidden.length / 5000).toBeGreaterThanOrEqual(share);
});

test.each([
  'https://d1x7k9q2m4z8p3w5.cdn.test/cart',
  '/blog/ten-things-for-2026',
  '/guides/internationalization-and-i18n-in-2026',
  '/posts/why-we-moved-to-postgres-and-back-3f2a1b9c8d7e',
  '/products/iphone-15-pro-max-256gb',
  '/releases/release-notes-v2.14.0-beta.1',
  '/api/getUserAccountSettingsV2',
  '/auth/OAuth2AuthorizationCallback',
  '/shop.orders.v1.OrderService/ListOrders',
  '/reports/QUARTERLY_REVENUE_2026_Q3',
  '/logs/2026-12-24T10:15:30.000Z',
  '/status/1734567890123456789',
  '/wiki/%E6%97%A5%E6%9C%AC%E8%AA%9E%E3%81%AE%E8%A8%98%E4%BA%8B',
  '/de/rechtsschutz-und-haftpflicht',
  '/teams/r&d/(panel:members)',
  '/reset-password/success',
  '/#!/orders/7',
  '/#orders/7',
  '/#Orders/12',
  '/#order_list/5',
  '/#v2/orders',
  '/#!cart',
  '/presets/123456',
  '/assets/9f8e7d6c5b4a39281706f5e4.js',
  '/assets/main.9f8e7d6c5b4a39281706.chunk.css',
  '/assets/hero-Bx7a91Qz.webp',
])('%s stays', (url) => {
  expect([cleanUrl(url), cleanUrlsIn(`open ${url} now`)]).toEqual([url, `open ${url} now`]);
});

test.each([
  ['GET https://a.test/cart?q=typed failed', 'GET https://a.test/cart?[redacted] failed'],
  ['see (https://a.test/cart?typed).', 'see (https://a.test/cart?[redacted]).'],
  ['at https://a.test/cart#typed', 'at https://a.test/cart?[redacted]'],
  ['wss://a.test/live?at=10:30&q=typed', 'wss://a.test/live?[redacted]'],
  ['"/search?q=typed" is slow', '"/search?[redacted]" is slow'],
  ['/search?at=10:30&q=typed', '/search?[redacted]'],
  ['api/users?filter[name]=typed', 'api/users?[redacted]'],
  ['/api/users?$filter=typed', '/api/users?[redacted]'],
  ['/api/users?%24filter=typed', '/api/users?[redacted]'],
  ['/api/users?typedtext', '/api/users?[redacted]'],
  ['api/reset/9f8e7d6c5b4a39281706f5e4', 'api/reset/[redacted]'],
  ['url:/reset/9f8e7d6c5b4a39281706f5e4', 'url:/reset/[redacted]'],
  ['[/reset/9f8e7d6c5b4a39281706f5e4]', '[/reset/[redacted]]'],
  ['search?q=typed', 'search?[redacted]'],
  ['bad query: ?q=typed', 'bad query: ?[redacted]'],
  ['bad hash: #state=typed', 'bad hash: ?[redacted]'],
  ['/callback#state=typed', '/callback?[redacted]'],
  ['/cart;jsessionid=typed', '/cart?[redacted]'],
  ['load data:text/plain,typed', 'load data:text/plain?[redacted]'],
])('in a text, %s is sent as %s', (text, sent) => {
  expect([cleanUrlsIn(text), cleanUrlsIn(sent)]).toEqual([sent, sent]);
});

test.each([
  "'#row[data-id=5]' is not a valid selector",
  'a[href="#top"], input#name[value=a]',
  'assertion failed: cart?.total===0',
  'ready?count==1',
  'ready?a=1:b=2',
  'a??=1',
  'expected JSON, got text/html;charset=utf-8',
  'cannot play video/mp4;codecs=avc1',
  'color:#fff;width=5',
  'Invalid regular expression: /^(?=a)b?c/',
  'does not match /colou?r/',
  'yes and/or no? Really?',
  'did you mean https://a.test/cart?',
  'SELECT 1 WHERE a=? AND b=?',
  "open '/srv/app/node_modules/.vite/deps/chunk-5XQZ7KLM.js'",
])('the text %s stays', (text) => {
  expect(cleanUrlsIn(text)).toBe(text);
});

test('a text either stays as it is or shows a mark', () => {
  const piece = fc.constantFrom(...'/?#;&=:. "a1', 'https://', 'data:', 'token', 'p7Xq2LmZv9TkB4wRc8Ng');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20, size: 'max' }), (pieces) => {
      const text = pieces.join('');
      if (cleanUrlsIn(text) !== text) expect(cleanUrlsIn(text)).toContain('[redacted]');
    }),
    { seed: 1, numRuns: 3000 },
  );
});
