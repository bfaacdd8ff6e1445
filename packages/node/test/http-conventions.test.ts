import { expect, test } from 'vitest';
import { setUp } from './watched-app.ts';

/** The attribute that holds the path, in each kind of span. */
const [SERVER, CLIENT] = ['url.path', 'url.full'];

test("HTTP spans follow OpenTelemetry's conventions on failures, methods and paths", async (context) => {
  const app = await setUp(
    context,
    `const server = http.createServer((request, response) => {
      if (request.url === '/broken') return response.write('half', () => response.destroy());
      if (request.url !== '/slow') response.end();
    });
    await new Promise((done) => server.listen(0, '127.0.0.1', done));
    const origin = 'http://127.0.0.1:' + server.address().port;
    const call = (path, options = {}) => new Promise((done) =>
      http.get(origin + path, { agent: false, ...options }, (answer) => answer.resume().on('error', () => {}).on('close', done)).on('error', done));
    await call('/broken');
    await call('/slow', { signal: AbortSignal.timeout(200) });
    await call('/known', { method: 'PROPFIND' });
    await call('/unknown', { method: 'PURGE' });
    await call('/', { path: origin + '/absolute?page=2' });
    server.close();`,
    { OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS: 'GET, PROPFIND' },
  );
  await app.run();
  const spanOf = (kind: string, path: string) =>
    app.collector.spans.find(({ attributes }) => String(attributes[kind]).endsWith(path));
  const failed = (type) => ({ status: { code: 2 }, attributes: { 'error.type': type } });

  expect(spanOf(SERVER, '/broken')).toMatchObject(failed('ERR_STREAM_PREMATURE_CLOSE'));
  expect(spanOf(CLIENT, '/slow')).toMatchObject(failed('TimeoutError'));
  expect(spanOf(SERVER, '/slow').status.code).not.toBe(2);
  for (const kind of [SERVER, CLIENT]) {
    expect(spanOf(kind, '/known')).toMatchObject({
      name: 'PROPFIND',
      attributes: { 'http.request.method': 'PROPFIND' },
    });
    const attributes = { 'http.request.method': '_OTHER', 'http.request.method_original': 'PURGE' };
    expect(spanOf(kind, '/unknown')).toMatchObject({ name: 'HTTP', attributes });
  }
  expect(spanOf(SERVER, '/absolute').attributes).toMatchObject({ 'url.path': '/absolute', 'url.query': 'page=2' });
});
