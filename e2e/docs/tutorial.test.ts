import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../../packages/dashboard/test/serving.ts';
import { ROOT, start } from '../support/processes.ts';
import { freePort } from '../support/system.ts';

const blocks = [...readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8').matchAll(/^```js\n([^]*?)^```$/gm)];
const [app, wrapped, defined, handler] = blocks.map(([, code]) => code);
const withLoader = (code) => app.replace(/^async function loadProduct[^]*?^}\n/m, () => code);

test('each step of the tutorial has the result that it names', async () => {
  // Inside the checkout, so that the app finds the packages.
  mkdirSync(join(ROOT, '.tmp'), { recursive: true });
  const cwd = mkdtempSync(join(ROOT, '.tmp/tutorial-'));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  writeFileSync(join(cwd, 'package.json'), '{}');
  const { url, api, patch } = await serve();

  /** Runs the app for one request, and gives the answer once its errors have been sent. */
  async function open(code, product) {
    writeFileSync(join(cwd, 'app.mjs'), code);
    const env = { PORT: `${await freePort()}`, OTEL_EXPORTER_OTLP_ENDPOINT: url, TMPDIR: cwd };
    const flags = ['--preserve-symlinks', '--require', '@tracefault/node/register', 'app.mjs'];
    const { child, ended } = start(process.execPath, flags, { cwd, env });
    onTestFinished(() => void child.kill('SIGKILL'));
    const response = await vi.waitFor(() => fetch(`http://127.0.0.1:${env.PORT}/products/${product}`), 30_000);
    const answer = { status: response.status, text: await response.text() };
    child.kill();
    await ended;
    return answer;
  }
  const issues = async (query = '') => (await api(`/issues?${query}`)).issues;
  const latest = async ({ id }) => (await api(`/issues/${id}/events?limit=1`)).events[0].report.layers;

  expect((await open(app, 'teapot')).status).toBe(500);
  const [issue] = await issues();
  const [failure] = await latest(issue);
  expect([failure.code, failure.frames.find(({ inApp }) => inApp).source.line]).toEqual([
    'ENOENT',
    expect.stringContaining('readFile'),
  ]);

  await open(withLoader(wrapped), 'teapot');
  expect(await issues('q=product:teapot')).toMatchObject([{ id: issue.id, count: 2 }]);
  expect(await latest(issue)).toMatchObject([
    { message: 'load product', context: { folder: '[redacted]' } },
    { code: 'ENOENT' },
  ]);
  expect(JSON.stringify(await latest(issue))).not.toContain(cwd);

  const fixed = withLoader(defined).replace('app.listen', `${handler}app.listen`);
  const { status, text } = await open(fixed, 'teapot');
  expect([status, JSON.parse(text).detail, text.includes('.json')]).toEqual([404, 'We do not sell that', false]);

  await patch(`/issues/${issue.id}`, { state: 'resolved' });
  mkdirSync(join(cwd, 'products'));
  writeFileSync(join(cwd, 'products/mug.json'), '');
  await open(fixed, 'mug');
  expect(await issues()).toMatchObject([
    { type: 'SyntaxError', state: 'open' },
    { id: issue.id, count: 2, state: 'resolved' },
  ]);
});
