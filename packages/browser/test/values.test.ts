import { expect, test } from 'vitest';
import { delivered, useApp } from './site.ts';

const setUp = useApp();

const BODY = `{ message: 'BODY', stack: 'BODY' }`;
const eventOf = (target: string, type = 'error') =>
  `await new Promise((resolve) => (${target}).addEventListener('${type}', resolve))`;

// What is thrown, and its type and message, with `~` for the site's host.
const VALUES = [
  [eventOf(`Object.assign(new Image(), { src: '/a.png' })`), 'Event', 'error event on <img> http://~/a.png'],
  [eventOf(`new WebSocket('ws://' + location.host + '/live?t=BODY')`), 'Event', 'error event on WebSocket ws://~/live'],
  [eventOf(`new EventSource('/feed')`), 'Event', 'error event on EventSource http://~/feed'],
  [`new CustomEvent('declined', { detail: 'no funds' })`, 'CustomEvent', 'declined event: no funds'],
  [`new CustomEvent('declined', { detail: new Error('no funds') })`, 'CustomEvent', 'declined event: no funds'],
  [`new MessageEvent('message', { data: 'BODY' })`, 'MessageEvent', 'message event'],
  [`new (class e extends Event {})('saved')`, 'Event', 'saved event'],
  [`await fetch('/api/404?q=BODY', { method: 'POST', body: 'BODY' })`, 'Response', '404 http://~/api/404'],
  [`{ status: 502, statusText: '', data: 'BODY', config: { url: '/cart', data: 'BODY' } }`, 'Object', '502 /cart'],
  [`new (class t { status = 404; statusText = 'Not Found'; data = ${BODY} })()`, 'Object', '404 Not Found'],
  [`new (class Xe { status = 403; body = ${BODY} })()`, 'Object', '403'],
  [
    `new (class n { name = 'HttpErrorResponse'; message = 'Http failure'; status = 500; statusText = ''; error = ${BODY} })()`,
    'HttpErrorResponse',
    'Http failure',
  ],
  [`new (class Declined { reason = 'no funds' })()`, 'Declined', '{"reason":"no funds"}'],
  [`Object.assign(new Error('refused'), { status: 422, data: { email: 'BODY' } })`, 'Error', 'refused'],
  [`{ status: 'error', error: 'no funds', data: null }`, 'Object', '{"status":"error","error":"no funds","data":null}'],
  [`{ name: 'Ada' }`, 'Object', '{"name":"Ada"}'],
];

test('what is no error is described, under a stable type and without a body', async (t) => {
  const { open, collector, site } = await setUp(t);
  const page = await open({ rateLimit: false });
  for (const [value] of VALUES) await page.evaluate(`(async () => reject(${value}))()`);
  await page.evaluate(`(async () => capture(wrap(await fetch('/api/500'), 'load cart')))()`);

  const logs = await delivered(page, collector);
  const host = new URL(site.url).host;
  const seen = logs.map(({ report, body }) => [
    report.layers[0].type,
    body.replace(host, '~').replace('?[redacted]', ''),
  ]);
  expect(seen).toEqual([...VALUES.map((row) => row.slice(1)), ['Fault', 'load cart: 500 http://~/api/500']]);
  expect(logs[4].report.layers[1]).toMatchObject({ via: 'detail', message: 'no funds' });
  expect(JSON.stringify(logs)).not.toContain('BODY');
});

test("a custom event's detail is its context, and a promise library's rejection is its reason", async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open();
  await page.evaluate(`capture(new CustomEvent('declined', { detail: { order: 7, password: 'hunter2' } }));
    dispatchEvent(new CustomEvent('unhandledrejection', { detail: { reason: new RangeError('of a library') } }))`);
  expect((await delivered(page, collector)).map(({ report }) => report.layers)).toMatchObject([
    [{ context: { detail: { order: 7, password: '[redacted]' } } }],
    [{ type: 'RangeError', message: 'of a library' }],
  ]);
});

test('a token in a path is hidden wherever it appears, and text that is no URL stays', async (t) => {
  const { open, collector, site } = await setUp(t);
  const page = await open();
  await page.evaluate(`history.pushState(null, '', '/join/ImFkYSI.Zx81Kw.q3Jd0LmV7sYb2RtXe9HcUa4NfGo');
    fetch(location.href).then(() => {
      capture(new Error('cannot open ' + location.href + '?q=typed'));
      try { document.querySelector('#row[data-id=5]'); } catch (error) { capture(error); }
    })`);
  await delivered(page, collector);
  expect(collector.messages()).toEqual([
    `cannot open ${site.url}/join/[redacted]?[redacted]`,
    expect.stringContaining("'#row[data-id=5]' is not a valid selector"),
  ]);
  expect(collector.requests.map(({ body }) => body).join()).not.toMatch(/Zx81Kw|q3Jd0|typed/);
});
