// What the SDK adds to the app's calls and answers.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { describe, expect, test } from 'vitest';
import { setUp } from './watched-app.ts';

describe.concurrent('baggage', () => {
  const RELAY = `serve(async (request, response) => {
    await fetch(UPSTREAM);
    http.get(UPSTREAM, (answer) => answer.resume().on('end', () => response.end()));
  });`;
  const INSTRUMENTED = [
    '--import',
    `data:text/javascript,import { createRequire } from 'node:module';
    const require = createRequire(process.cwd() + '/');
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    require('@tracefault/node').init({ instrumentations: [new HttpInstrumentation()] });
    require('node:http');`,
  ];

  test.for([
    { listed: undefined, baggage: undefined },
    { listed: undefined, baggage: undefined, flags: INSTRUMENTED },
    { listed: '127.0.0.1', baggage: 'user=ann' },
    { listed: '127.0.0.1', baggage: 'user=ann', flags: INSTRUMENTED },
  ])(
    'of a caller goes on only to listed hosts, and the trace to all: case %#',
    async ({ listed, baggage, flags }, context) => {
      const app = await setUp(context, RELAY, { TRACEFAULT_PROPAGATE_TO: listed }, flags);
      const server = await app.start();
      await server.ask('/', { sampled: true, headers: { baggage: 'user=ann' } });
      expect(app.received.map((headers) => [headers.baggage, 'traceparent' in headers])).toEqual(
        Array(2).fill([baggage, true]),
      );
    },
  );
});

describe.concurrent('Server-Timing', () => {
  const HANDLER = `import { capture } from '@tracefault/node';
    function handle(request, response) {
      const [, status, more] = request.url.split('/');
      if (more === 'captured') capture(new Error('survived'));
      if (more === 'own') response.setHeader('Server-Timing', 'db;dur=3');
      response.writeHead(Number(status)).end();
    }`;
  const FROM_PAGE = { 'sec-fetch-site': 'same-origin' };
  const timingOf = ({ traceId, spanId }) => `traceparent;desc="00-${traceId}-${spanId}-01"`;

  test("names the request's span where a page's own request has failed or had an error, and nowhere else", async (context) => {
    const app = await setUp(context, `${HANDLER}\nserve(handle);`);
    const server = await app.start();
    const timing = async (path, headers) => (await server.ask(path, { headers })).headers['server-timing'];
    const named = [
      await timing('/500', FROM_PAGE),
      await timing('/200/captured', FROM_PAGE),
      await timing('/503/own', FROM_PAGE),
      await timing('/502', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }),
      await timing('/504', { referer: `http://127.0.0.1:${server.port}/cart` }),
    ];
    const unnamed = [
      await timing('/200', FROM_PAGE),
      await timing('/404', FROM_PAGE),
      await timing('/500', {}),
      await timing('/500', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'empty' }),
      await timing('/500', { origin: 'https://other.example' }),
    ];
    await server.stop();
    const expected = app.collector.spans.slice(0, named.length).map(timingOf);
    expect(named).toEqual(expected.with(2, `${expected[2]}, db;dur=3`));
    expect(unnamed).toEqual(Array(5).fill(undefined));
  });

  test('is sent over HTTP/2', async (context) => {
    const app = await setUp(context, `${HANDLER}\nlisten((await import('node:http2')).createServer(handle));`);
    const server = await app.start();
    const session = connect(`http://127.0.0.1:${server.port}`);
    const [headers] = await once(session.request({ ':path': '/500', ...FROM_PAGE }).resume(), 'response');
    session.close();
    await server.stop();
    expect(headers['server-timing']).toBe(timingOf(app.collector.spans[0]));
  });

  test('can be switched off', async (context) => {
    const app = await setUp(context, `${HANDLER}\nserve(handle);`, { TRACEFAULT_AUTO: 'serverTiming=false' });
    const { headers } = await (await app.start()).ask('/500', { headers: FROM_PAGE });
    expect(headers).not.toHaveProperty('server-timing');
  });
});
