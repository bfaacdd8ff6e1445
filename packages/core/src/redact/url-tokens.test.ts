import { expect, test } from 'vitest';
import { Fault, serializeError, summarize } from '../index.node.ts';
import { redactMessage } from './text.ts';

const TOKEN = 'p7Xq2LmZv9TkB4wRc8Ng3Hs';

// Each § is a secret, which has to go while the rest stays.
test.each([
  'https://hooks.slack.com/services/T01/B02/§',
  'https://discord.com/api/webhooks/1234/§',
  'https://shop.example/reset-password/§/confirm',
  'https://b.s3.amazonaws.com/a.pdf?X-Amz-Credential=§&X-Amz-Expires=60&X-Amz-Signature=§',
  'https://b.s3.amazonaws.com/a.pdf?AWSAccessKeyId=§&Expires=60&Signature=§',
  'https://d1.cloudfront.net/a.pdf?Policy=§&Signature=§&Key-Pair-Id=§',
  'https://storage.googleapis.com/b/a.pdf?X-Goog-Credential=§&X-Goog-Expires=60&X-Goog-Signature=§',
  'https://storage.googleapis.com/b/a.pdf?GoogleAccessId=§&Expires=60&Signature=§',
  'https://a.blob.core.windows.net/b/a.pdf?sv=2024-05-04&sp=r&skoid=§&sig=§',
  'https://b.oss-cn-hangzhou.aliyuncs.com/a.pdf?OSSAccessKeyId=§&Expires=60&Signature=§',
  'https://b.cos.ap-beijing.myqcloud.com/a.pdf?q-ak=§&q-signature=§',
  'https://api.example/v1/items?page=2&cursor=§',
])('%s loses its tokens in a message and in context', (template) => {
  const [url, hidden] = [TOKEN, '[redacted]'].map((value) => template.replaceAll('§', value));
  const { message, context } = serializeError(new Fault(`GET ${url} failed`, { context: { link: url } })).layers[0];
  expect([message, context]).toEqual([`GET ${hidden} failed`, { link: hidden }]);
});

test("a request's path loses its token without a host, and a file's path stays", () => {
  expect(summarize(new Error(`Cannot GET /invite/${TOKEN}`))).toBe('Cannot GET /invite/[redacted]');
  const ofFile = `ENOENT: no such file or directory, open '/uploads/${TOKEN}'`;
  expect(summarize(new Error(ofFile))).toBe(ofFile);
});

test.each([
  'https://api.example/v1/orders/12345?page=2&sort=created_at',
  'https://cdn.example/assets/index-Bq7xK2mZ.js',
  'https://docs.example/guides/how-to-configure-the-payment-provider',
])('%s stays', (url) => expect(summarize(new Error(`GET ${url} failed`))).toBe(`GET ${url} failed`));

test.each(['a@', 'a.', '@a.', 'https://', 'https://a/', '?a=', '&a=b', '/aaaaaaa', ' /a', 'key ', '/home/a', '%40'])(
  'a megabyte of %j is redacted without backtracking',
  { timeout: 20_000 },
  (piece) => expect(redactMessage(`${piece.repeat(1e6 / piece.length)} https://a/${TOKEN}`)).not.toContain(TOKEN),
);

test("a request's path loses its token in context too", () => {
  const { context } = serializeError(new Fault('x', { context: { path: '/password-reset/k3j9x2m1' } })).layers[0];
  expect(context).toEqual({ path: '/password-reset/[redacted]' });
});
