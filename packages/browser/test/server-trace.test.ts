// A page and its Node server, each with its defaults.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { type TestContext, expect, test, vi } from 'vitest';
import { useChromium } from '../../../e2e/support/browser.ts';
import { setUp } from '../../node/test/watched-app.ts';

const profileOf = useChromium();

const PAGE = `import { capture, init, withSpan } from '@tracefault/browser';
  import { xhr } from './app/src/xhr.js';
  const fail = (name, cause) => capture(new Error('page: ' + name, { cause }));
  Object.assign(window, { init, withSpan, xhr, fail });`;
const stdin = { contents: PAGE, resolveDir: fileURLToPath(new URL('.', import.meta.url)) };
const script = (await build({ stdin, bundle: true, write: false })).outputFiles[0].text;

const SERVER = `import express from 'express';
  const PAGE = '<!doctype html><script src="/app.js"></script>';
  const app = express()
    .get('/', (request, response) => response.send(PAGE))
    .get('/app.js', (request, response) => response.sendFile(process.cwd() + '/app.js', { dotfiles: 'allow' }))
    .get('/fail/:name', async ({ params }) => { await sleep(20); throw new Error('server: ' + params.name); })
    .use((error, request, response, next) => response.status(500).send(PAGE));
  serve(app);`;

/** Runs a scenario, and gives for each of the page's errors the server's error that is on the same trace. */
async function linksAfter(context: TestContext, scenario: string, path = '/') {
  const app = await setUp(context, SERVER);
  app.write({ 'app.js': script });
  const server = await app.start();
  const page = await profileOf().newPage();
  await page.goto(`http://127.0.0.1:${server.port}${path}`);
  await page.evaluate(`(async () => {
    const start = () => (window.sdk = init({ endpoint: '${app.collector.url}' }));
    ${scenario};
    await sdk.flush(20000);
  })()`);
  const of = (side: string) => app.collector.logs.filter(({ body }) => body.startsWith(side));
  await vi.waitFor(() => expect(of('server')).not.toEqual([]), 20_000);
  await server.stop();
  const nameOf = (log) => log && /^\w+: (\w+)/.exec(log.body)[1];
  const linkOf = ({ traceId }) => nameOf(of('server').find((log) => log.traceId === traceId)) ?? 'none';
  return Object.fromEntries(of('page').map((log) => [nameOf(log), linkOf(log)]));
}

test.for([
  ['fetch', `start(); await fetch('/fail/a'); fail('a')`, { a: 'a' }],
  ['XHR', `start(); await xhr('/fail/a'); fail('a')`, { a: 'a' }],
  [
    'a request from before init',
    `await (await fetch('/fail/a')).text(); await new Promise((r) => setTimeout(r, 50)); start(); fail('a')`,
    { a: 'a' },
  ],
  [
    'a request in a span',
    `start(); await withSpan('pay', async () => { await fetch('/fail/a'); throw new Error('page: a'); }).catch(() => {})`,
    { a: 'a' },
  ],
  [
    'two requests in turn',
    `start(); for (const name of 'ab') { await fetch('/fail/' + name); fail(name); await new Promise((r) => setTimeout(r, 5)); }`,
    { a: 'a', b: 'b' },
  ],
  [
    'two requests together, where each error holds its response',
    `start(); (await Promise.all([fetch('/fail/a'), fetch('/fail/b')])).forEach((response, i) => fail('ab'[i], response))`,
    { a: 'a', b: 'b' },
  ],
  [
    'two requests together, where nothing tells which',
    `start(); await Promise.all([fetch('/fail/a'), fetch('/fail/b')]); fail('a')`,
    { a: 'none' },
  ],
  [
    'a request that fails while the app waits in vain for another',
    `start(); await fetch('/fail/a'); await new Promise((r) => setTimeout(r, 200)); fail('timeout')`,
    { timeout: 'none' },
  ],
] as const)("after %s, a page's error has the trace of the server's, or none", async ([, scenario, links], context) => {
  expect(await linksAfter(context, scenario)).toEqual(links);
});

test("an error in a page whose rendering has failed is on that failure's trace", async (context) => {
  expect(await linksAfter(context, `start(); fail('hydration')`, '/fail/render')).toEqual({ hydration: 'render' });
});
