import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { failure, serve } from './serving.ts';

test('the webhook hears of each change once, across a failure and a restart, and its URL stays secret', async () => {
  const messages = [];
  let isDown = true;
  const hook = createServer(async (request, response) => {
    const message = await json(request);
    if (isDown) response.statusCode = 503;
    else messages.push(message);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(hook, 'listening');
  onTestFinished(() => void hook.close());
  const env = { TRACEFAULT_WEBHOOK: `http://127.0.0.1:${hook.address().port}/hunter2` };
  const flags = ['--public-url', 'https://errors.test'];
  const heard = (count) => vi.waitFor(() => expect(messages).toHaveLength(count), 30_000);

  const first = await serve(flags, env);
  const text = { 'exception.message': '<!channel> & ``` \u001b', 'tracefault.fingerprint': 'one' };
  await first.send([failure('Old', {}, Date.now() - 3 * 86_400_000), failure('Boom', text), failure('Boom', text)]);
  const health = async () => (await fetch(`${first.url}/healthz`)).json();
  await vi.waitFor(async () => expect(await health()).toEqual({ status: 'degraded', problems: ['alerts'] }), 30_000);
  isDown = false;
  await heard(1);
  await vi.waitFor(async () => expect(await health()).toEqual({ status: 'ok' }), 30_000);
  const { issueId } = messages[0];
  expect(messages[0].text.split('\n')).toEqual([
    `<https://errors.test/issues/${issueId}|New issue>`,
    '```',
    "Boom: &lt;!channel&gt; &amp; ''' \\u001b",
    'in shop',
    '```',
  ]);
  const { stdout, stderr } = await first.stop();
  expect(stderr).toContain('the webhook failed: it answered 503');
  expect(stdout + stderr).not.toContain('hunter2');

  const second = await serve(flags, env, first.data);
  await second.patch(`/issues/${issueId}`, { state: 'resolved' });
  await second.send([failure('Boom', text, Date.now() + 10), failure('Boom', text, Date.now() + 20)]);
  await heard(2);
  await second.send([failure('Last')]);
  await heard(3);
  expect(messages.map(({ change }) => change)).toEqual(['new', 'regressed', 'new']);
  expect(messages[2].text).toContain('Last');
}, 90_000);
