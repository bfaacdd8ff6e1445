import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { resolveWebhook } from './formats.ts';
import { toMessage } from './message.ts';

const issue = {
  id: 'a',
  service: 'shop',
  type: 'E',
  count: 1,
  title: `@everyone [x](http://evil.test) \`\`\` <at>y</at> ${'😀'.repeat(900)}`,
};
const messageOf = (length) =>
  toMessage(Array(length).fill({ key: 'k', change: 'new', issue }), 'https://errors.test/base/');
const bodyFor = (url, length = 1, format = undefined) => resolveWebhook(new URL(url), format).body(messageOf(length));

test.each([
  ['https://hooks.slack.com/services/T/B/x', 'text'],
  ['https://discord.com/api/webhooks/1/x', 'embeds'],
  ['https://canary.discordapp.com/api/v10/webhooks/1/x?thread_id=2', 'embeds'],
  ['https://discord.com/api/webhooks/1/x/slack', 'text'],
  ['https://prod-1.westus.logic.azure.com:443/workflows/x', 'attachments'],
  ['https://default1.2.environment.api.powerplatform.com/powerautomate/x', 'attachments'],
  ['https://example.com/discord.com/api/webhooks/1/x', 'text'],
])('%s is sent %s', (url, field) => {
  expect(bodyFor(url)).toHaveProperty(field);
});

test.each([1, 30])('Discord gets %i alerts within its limits, in one code block, mentioning nobody', (length) => {
  const { content, embeds, allowed_mentions } = bodyFor('http://127.0.0.1/', length, 'discord');
  expect([content.includes('everyone'), allowed_mentions]).toEqual([false, { parse: [] }]);
  expect(embeds[0].description.split('```')).toHaveLength(3);
  expect(embeds[0].description.length).toBeLessThanOrEqual(4096);
  expect(embeds[0].url).toMatch(/^https:\/\/errors.test\/base\/(issues\/a|\?service=shop)/);
  expect(resolveWebhook(new URL('https://discord.com/api/webhooks/1/x?thread_id=2')).url.search).toBe(
    '?thread_id=2&wait=true',
  );
});

test.each([1, 30])("Teams gets %i alerts as a card, with a sender's text only where Markdown is not read", (length) => {
  const body = bodyFor('http://127.0.0.1/', length, 'teams');
  const [{ contentType, content }] = body.attachments;
  expect([body.type, contentType, content.type]).toEqual([
    'message',
    'application/vnd.microsoft.card.adaptive',
    'AdaptiveCard',
  ]);
  expect(content.body[1].inlines).toMatchObject([{ type: 'TextRun', text: expect.stringContaining('@everyone') }]);
  expect(JSON.stringify(content.body.filter(({ type }) => type !== 'RichTextBlock'))).not.toContain('everyone');
  expect(Buffer.byteLength(JSON.stringify(body))).toBeLessThan(28_000);
});

const messageAt = (address) => toMessage([{ key: 'k', change: 'new', issue }], address);

test.each(['http://0.0.0.0:4318', 'http://[::]:4318'])('a dashboard on %s links to its machine', (address) => {
  expect(messageAt(address).url).toBe(`http://${hostname().toLowerCase()}:4318/issues/a`);
});

test.each(['http://tracefault:8080/', 'http://localhost:4318/', 'http://[::1]:4318/'])(
  'Discord gets a link to %s as text, since it would refuse the embed',
  (address) => {
    const { content, embeds } = resolveWebhook(new URL('http://127.0.0.1/'), 'discord').body(messageAt(address));
    expect([content, Object.keys(embeds[0])]).toEqual([`New issue\n<${address}issues/a>`, ['description']]);
  },
);
