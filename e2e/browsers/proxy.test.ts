import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { expect, test, vi } from 'vitest';
import { logs, post } from '../../packages/dashboard/test/requests.ts';
import { failure, folder, serve, webhook } from '../../packages/dashboard/test/serving.ts';
import { useChromium } from '../support/browser.ts';
import { startNginx } from '../support/nginx.ts';
import { watchedPage } from '../support/pages.ts';
import { freePort } from '../support/system.ts';

const profile = useChromium();
const token = 'a-long-enough-token-for-a-test';

test.for([
  ['leaves the path on', ''],
  ['takes the path off', '/'],
])('behind an nginx that %s, everything works under that path', async ([, slash]) => {
  const port = await freePort();
  const base = `http://127.0.0.1:${port}/tools/errors`;
  const hook = await webhook();
  const server = await serve(['--public-url', base, ...hook.flags], { TRACEFAULT_TOKEN: token });
  const forward = `proxy_pass ${server.url}${slash}; proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;`;
  await startNginx(folder(), port, `location /tools/errors/ { ${forward} }`);
  await profile().clearCookies();
  const { page } = await watchedPage(profile());
  const strays = [];
  page.on('response', (response) => {
    if (!response.url().startsWith(base) || response.status() > 401) strays.push(response.url());
  });

  await page.goto(base);
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
  await page.getByText(`endpoint: '${base}'`).first().waitFor();
  const headers = { authorization: `Bearer ${token}` };
  expect((await post(`${base}/v1/logs`, logs([failure('Boom', { userId: 'u1' })]), headers)).status).toBe(200);
  await vi.waitFor(() => expect(hook.messages).toHaveLength(1), 30_000);
  await page.goto(hook.messages[0].url);
  await page.getByRole('button', { name: 'Mute' }).click();
  await page.getByRole('button', { name: 'Reopen' }).waitFor();
  await page.getByRole('link', { name: 'View trace' }).click();
  await page.reload();
  await page.getByRole('link', { name: 'Boom' }).waitFor();
  const links = await page.getByRole('link').evaluateAll((all) => all.map(({ href }) => href));
  expect([...strays, ...links.filter((href) => !href.startsWith(`${base}/`))]).toEqual([]);

  const client = new Client({ name: 'test', version: '1' });
  await client.connect(new StreamableHTTPClientTransport(new URL(`${base}/mcp`), { requestInit: { headers } }));
  expect((await client.callTool({ name: 'search_issues', arguments: { state: 'muted' } })).content[0].text).toContain(
    'Boom',
  );
  await client.close();

  // Somebody at the same address uses up its guesses, and the session goes on.
  const guess = (n) =>
    fetch(`${base}/api/issues`, { headers: { authorization: `Bearer guess-${n}`, 'x-forwarded-for': `10.0.0.${n}` } });
  for (let n = 0; n < 10; n++) expect((await guess(n)).status).toBe(401);
  expect((await guess(10)).status).toBe(429);
  await page.goto(`${base}/?state=muted`);
  await page.getByRole('link', { name: 'Boom' }).waitFor();
});
