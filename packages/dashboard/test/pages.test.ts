import { expect, test } from 'vitest';
import { useChromium } from '../../../e2e/support/browser.ts';
import { expectAccessible, watchedPage } from '../../../e2e/support/pages.ts';
import { TRACE_ID, attributes, post, traces } from './requests.ts';
import { failure, serve } from './serving.ts';
import { times } from './store/records.ts';

const profile = useChromium();
const X = '<img/src=x>```\u001b[31m\u202e';
const SHOWN = '<img/src=x>```\\u001b[31m\\u202e';
const RAW = /(?![\n\t])[\p{Cc}\p{Bidi_Control}]/u;
const WAIT = { timeout: 30_000 };
const traceId = 'ab'.repeat(16);
const spanId = 'cd'.repeat(8);

/** Sends a span with one error. */
async function send(url: string, exception: object) {
  const now = `${Date.now()}000000`;
  const events = [{ name: 'exception', timeUnixNano: now, attributes: attributes(exception) }];
  const span = {
    traceId,
    spanId,
    name: X,
    startTimeUnixNano: now,
    endTimeUnixNano: now,
    status: { code: 2, message: X },
    attributes: attributes({ [X]: X }),
    events,
  };
  const resource = { 'service.name': X, 'service.version': X, 'deployment.environment.name': X };
  const response = await post(`${url}/v1/traces`, traces([span], resource));
  expect(response.status).toBe(200);
}

test('markup and escapes in every field stay text, in every view and in Markdown', async () => {
  const { url } = await serve(['--trace-url', 'http://127.0.0.1/trace/{traceId}']);
  const { page, complaints } = await watchedPage(profile());
  async function expectOnlyText(atLeast: number) {
    const html = await page.content();
    expect(html).not.toMatch(RAW);
    expect(await page.locator('main img').count()).toBe(0);
    expect((await page.locator('main').textContent())!.split(SHOWN).length).toBeGreaterThan(atLeast);
  }
  // As on a machine without a locale. `Intl` refuses this tag.
  await page.addInitScript(`Object.defineProperty(Navigator.prototype, 'language', { get: () => 'en-US@posix' })`);
  await page.goto(url);
  await page.getByText(`endpoint: '${url}'`).first().waitFor();
  await expectAccessible(page);

  const frames = [
    { function: X, file: X, line: 2, inApp: true, source: { before: [X], line: X, after: [X] } },
    { file: X, unmapped: X },
  ];
  const layer = { type: X, message: X, code: X, hint: X, tags: [X], context: { [X]: X }, frames };
  const layers = [layer, ...['member', 'suppressed', 'cause'].map((relation) => ({ ...layer, parent: 0, relation }))];
  const report = {
    v: 1,
    layers,
    context: { user: X },
    breadcrumbs: [{ time: Date.now(), message: X, data: { [X]: X } }],
    omitted: { layers: 3 },
  };
  await send(url, { 'exception.type': X, 'exception.message': X, 'tracefault.report': JSON.stringify(report) });
  const issue = page.getByRole('listitem').getByRole('link');
  await issue.waitFor();
  await expectOnlyText(3);

  await issue.click();
  for (const text of ['Member', 'Suppressed', 'Root cause', 'size limits: 3 layers'])
    await page.getByText(text).waitFor();
  await expectOnlyText(50);
  await expectAccessible(page);
  await profile().grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.getByRole('button', { name: 'Copy as Markdown' }).click();
  await page.getByText('Copied').waitFor();
  const markdown = await page.evaluate<string>('navigator.clipboard.readText()');
  const [before, inside, after] = markdown.split('````');
  expect([before, after]).toEqual(['', expect.stringMatching(/^\s+\[Open in tracefault\]\(<http:\S+>\)\s+$/)]);
  expect(inside).toContain(`hint: ${SHOWN}`);
  expect(markdown).not.toMatch(RAW);

  await page.locator('.spread a[href*="user"]').click();
  await issue.waitFor();
  expect(await page.getByRole('searchbox').inputValue()).toContain('user:');

  await page.goto(`${url}/traces/${traceId}?span=${spanId}`);
  await page.locator(`a[href="http://127.0.0.1/trace/${traceId}"]`).waitFor();
  await page.getByText('span kind').waitFor();
  await expectOnlyText(6);
  expect(complaints).toEqual([]);
});

test('after signing in, issues can be triaged by keyboard, and new ones wait for the reader', async () => {
  const token = 'a-long-enough-token-for-a-test';
  const { url, child } = await serve(['--open-ingest'], { TRACEFAULT_TOKEN: token });
  await send(url, {
    'exception.type': 'Alpha',
    'exception.message': 'one',
    'exception.stacktrace': '?? no known dialect',
  });
  const page = await profile().newPage();
  await page.goto(url);
  await page.getByLabel('Token').fill('wrong');
  await page.keyboard.press('Enter');
  await page.getByText('not this server’s token').waitFor();
  await expectAccessible(page);
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');

  await page.getByRole('link', { name: 'Alpha' }).waitFor();
  await page.keyboard.press('j');
  await page.keyboard.press('x');
  await send(url, { 'exception.type': 'Beta', 'exception.message': 'two' });
  await page.getByRole('button', { name: 'Show 1 new issue' }).waitFor();
  expect(await page.getByRole('listitem').count()).toBe(1);
  await page.getByRole('button', { name: 'Mute' }).click();
  await page.getByRole('link', { name: 'Muted 1' }).click();
  await page.getByRole('link', { name: 'Alpha' }).click();
  await page.getByText('?? no known dialect').waitFor();

  await page.goto(`${url}/issues/${'0'.repeat(16)}`);
  await page.getByText('This issue is not here').waitFor();
  await expectAccessible(page);

  await page.goto(url);
  await page.getByRole('link', { name: 'Beta' }).waitFor();
  await page.keyboard.press('/');
  await page.keyboard.type('gamma\n');
  await page.getByText('No issues match').waitFor();
  child.kill();
  await page.getByText('Not updating. The server did not answer').waitFor();
});

test('the list pages, filters and sorts through its URL, a theme lasts, and a cut trace says so', async () => {
  const server = await serve();
  const now = Date.now();
  const many = times(51, (n) => failure('Many', { 'tracefault.fingerprint': `f${n}` }, now - n));
  await server.send(many);
  const often = times(201, (n) => failure('Often', { 'tracefault.id': `e${n}` }, now - 1000 - n));
  await server.send(often, { 'service.name': 'cart', 'service.version': '2', 'deployment.environment.name': 'test' });
  const { page, complaints } = await watchedPage(profile());
  const expectRows = (count) => expect.poll(() => page.getByRole('listitem').count(), WAIT).toBe(count);

  await page.goto(server.url);
  await expectRows(50);
  await page.getByRole('link', { name: 'Next page' }).click();
  await expectRows(2);
  await page.getByRole('link', { name: 'First page' }).click();
  await expectRows(50);
  await page.goBack();
  await expectRows(2);

  for (const [label, value] of Object.entries({ Service: 'cart', Release: '2', Environment: 'test' })) {
    await page.getByLabel(label, { exact: true }).selectOption(value);
    await expectRows(1);
    expect(new URL(page.url()).search).toBe(`?${label.toLowerCase()}=${value}`);
    await page.getByLabel(label, { exact: true }).selectOption('');
    await expectRows(50);
  }
  await page.getByLabel('Sort by').selectOption('count');
  await page.getByRole('listitem').first().filter({ hasText: 'Often' }).waitFor();

  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await page.getByLabel('Theme').selectOption('dark');
  await expect.poll(background, WAIT).not.toBe(light);
  await page.goto(`${server.url}/traces/${TRACE_ID}`);
  await page.getByText('only 200 errors are shown').waitFor();
  expect(await background()).not.toBe(light);
  await page.getByLabel('Theme').selectOption('System theme');
  await expect.poll(background, WAIT).toBe(light);
  expect(complaints).toEqual([]);
});

test("a job's pages show its queue and attempt, and its queries with their durations", async () => {
  const server = await serve();
  const { page } = await watchedPage(profile());
  const job = { 'messaging.destination.name': 'mail', 'job.attempt': 2 };
  const sql = 'select * from users where id = ?';
  const breadcrumbs = [{ time: Date.now(), message: sql, data: { durationMs: 12.5 } }];
  const report = {
    v: 1,
    layers: [{ type: 'Boom', message: 'x' }],
    context: { 'operation.name': 'process mail', ...job },
    breadcrumbs,
  };
  await server.send([failure('Boom', { 'tracefault.report': JSON.stringify(report) })]);
  const spanOf = (n, name, values) => ({
    traceId: TRACE_ID,
    spanId: `${n}`.repeat(16),
    name,
    attributes: attributes(values),
  });
  await post(
    `${server.url}/v1/traces`,
    traces([spanOf(1, 'process mail', job), spanOf(2, 'SELECT users', { 'db.query.text': sql })]),
  );

  await page.goto(server.url);
  expect(await page.locator('.badge.route').textContent()).toBe('process mail');
  await page.getByRole('link', { name: 'Boom' }).click();
  await expect
    .poll(() => page.locator('.platform .badge').allTextContents(), WAIT)
    .toEqual(['queue mail', 'attempt 2']);
  expect(await page.locator('.crumbs .row').textContent()).toBe(`${sql}13 ms`);
  await page.getByRole('link', { name: 'View trace' }).click();
  await page.locator('.statement', { hasText: sql }).waitFor();
  expect(await page.locator('.span-name .badge').allTextContents()).toEqual(['queue mail', 'attempt 2']);
  await expectAccessible(page);
});
