import { type TestContext, expect } from 'vitest';
import { makeCertificate } from './certificate.ts';
import { reportingApp } from './reporting-app.ts';

/** `enter(user)` sets a user's context, and `seen(user, label)` reports an error that must have that and no other. */
const PRELUDE = `import { once } from 'node:events';
  import { readFileSync } from 'node:fs';
  import http from 'node:http';
  import http2 from 'node:http2';
  import https from 'node:https';
  import net from 'node:net';
  import tls from 'node:tls';
  import { breadcrumb, setContext } from '@tracefault/node';
  const secure = { key: readFileSync('key.pem'), cert: readFileSync('cert.pem'), ca: readFileSync('cert.pem') };
  const host = '127.0.0.1';
  const listen = async (server) => (await once(server.listen(0, host), 'listening'), server.address().port);
  const enter = (user) => { setContext({ user }); breadcrumb(user); };
  const labels = new Set();
  const seen = (user, label) => { if (!labels.has(label + ' ' + user)) labels.add(label + ' ' + user), fail(label + ' ' + user); };
  const all = (label, count = 2) => until(() => [...labels].filter((each) => each.startsWith(label + ' ')).length === count);
  const watch = (user, name, emitter, ...events) => events.forEach((event) => emitter.on(event, () => seen(user, name + '.' + event)));
  const USERS = ['ann', 'bob'];`;

/** A server with its clients, and the labels under which each user's errors must arrive. */
export interface WayIn {
  program: string;
  labels: string[];
  users?: string[];
}

/** Runs a way in, and checks that every error has its own user's context and no other. */
export async function expectIsolation(context: TestContext, way: WayIn, node?: string) {
  const { collector, run, program, dir } = await reportingApp(context);
  const { labels, users = ['ann', 'bob'] } = way;
  await makeCertificate(dir);
  const end = `${labels.map((label) => `await all('${label}', ${users.length});`).join('')} fail('outside'); await tell(); process.exit();`;
  // The clients are in the same program, and their calls would be its breadcrumbs.
  await run(program(`${PRELUDE} ${way.program} ${end}`, { auto: { outgoing: false } }), { node });

  const notes = collector.logs.map(({ body, report }) => [
    body,
    [report.context?.user, ...(report.breadcrumbs ?? []).map((crumb) => crumb.message)],
  ]);
  const expected = labels.flatMap((label) => users.map((user) => [`${label} ${user}`, [user, user]]));
  expect(Object.fromEntries(notes)).toEqual(Object.fromEntries([...expected, ['outside', [undefined]]]));
}

const request = (module: string, event: string, header = ''): WayIn => ({
  // Both requests are on one connection, and the second arrives before the first is answered.
  program: `const responses = [];
    const port = await listen(${module}.createServer(secure).on('${event}', (request, response) => {
      const user = request.url.slice(1);
      enter(user);
      watch(user, 'request', request, 'data', 'end');
      watch(user, 'response', response, 'finish', 'close');
      request.socket.once('close', () => seen(user, 'socket.close'));
      const removed = () => seen(user, 'removed');
      request.socket.on('close', removed).once('close', removed).off('close', removed).off('close', removed);
      if (request.headers.expect) response.writeContinue();
      responses.push(response);
    }));
    const client = ${module === 'http' ? 'net' : 'tls'}.connect({ host, port, ...secure }).resume();
    for (const [index, user] of USERS.entries()) {
      client.write('POST /' + user + ' HTTP/1.1\\r\\nhost: a\\r\\n${header}content-length: 1\\r\\n\\r\\n');
      await until(() => responses[index]);
      client.write('x');
    }
    await all('request.end');
    for (const response of responses) response.end();
    await all('response.close');
    client.destroy();`,
  labels: ['request.data', 'request.end', 'response.finish', 'response.close', 'socket.close'],
});

const takeover = (event: string, line: string, before = ''): WayIn => ({
  // Each follows another user's request on its connection.
  program: `${before}
    const server = http.createServer((request, response) => { enter('earlier'); response.end(); });
    const port = await listen(server.on('${event}', (request, socket) => {
      const { user } = request.headers;
      enter(user);
      watch(user, 'socket', socket, 'data', 'end');
      socket.write('HTTP/1.1 101 Go\\r\\n\\r\\n');
    }));
    for (const user of USERS) {
      const client = net.connect(port, host);
      for (const head of ['GET / HTTP/1.1', '${line}']) {
        client.write(head + '\\r\\nhost: a\\r\\nuser: ' + user + '\\r\\n\\r\\n');
        await once(client, 'data');
      }
      client.end('x');
    }`,
  labels: ['socket.data', 'socket.end'],
});
const UPGRADE = 'GET / HTTP/1.1\\r\\nconnection: upgrade\\r\\nupgrade: chat';

const streams = (serve: string): WayIn => ({
  program: `let started = 0;
    const handle = (user, incoming, outgoing, session) => {
      enter(user);
      watch(user, 'in', incoming, 'data', 'end');
      watch(user, 'out', outgoing, 'close');
      watch(user, 'session', session, 'close');
      incoming.on('end', () => outgoing.end());
      started++;
    };
    const onStream = (stream, { user }) => { stream.respond(); handle(user, stream, stream, stream.session); };
    const server = http2.createSecureServer(secure);
    ${serve};
    const session = http2.connect('https://127.0.0.1:' + (await listen(server)), secure);
    const uploads = USERS.map((user) => session.request({ ':method': 'POST', user }).resume());
    await until(() => started === 2);
    for (const upload of uploads) upload.end('x');
    await all('out.close');
    session.close();`,
  labels: ['in.data', 'in.end', 'out.close', 'session.close'],
});

/** The adapter must take the scope that the stream has, or its listeners would miss what the handler sets. */
const FASTIFY_STREAMS: WayIn = {
  program: `import fastify from 'fastify';
    import { tracefault } from '@tracefault/node/fastify';
    const app = await fastify({ http2: true }).register(tracefault);
    app.get('/:user', async ({ params: { user } }, reply) => {
      enter(user);
      watch(user, 'out', reply.raw, 'close');
      return 'ok';
    });
    const session = http2.connect(await app.listen({ port: 0, host }));
    for (const user of USERS) session.request({ ':path': '/' + user }).resume();`,
  labels: ['out.close'],
};

const connection = (module: string): WayIn => ({
  program: `const waiting = [...USERS];
    const port = await listen(${module}.createServer(secure, (socket) => {
      const user = waiting.shift();
      enter(user);
      watch(user, 'socket', socket, 'data', 'close');
    }));
    const clients = USERS.map(() => ${module}.connect({ host, port, ...secure }).resume());
    await until(() => waiting.length === 0);
    for (const client of clients) client.end('x');`,
  labels: ['socket.data', 'socket.close'],
});

/** The ways into Node's own servers. */
export const WAYS_IN = Object.entries({
  'pipelined http requests': request('http', 'request'),
  'https requests that expect a 100': request('https', 'checkContinue', 'expect: 100-continue\\r\\n'),
  upgrades: takeover('upgrade', UPGRADE),
  'upgrades of a server that was patched before init': takeover(
    'upgrade',
    UPGRADE,
    `const { emit } = (await import('node:events')).default.prototype;
     http.Server.prototype.emit = function (...args) { return emit.apply(this, args); };`,
  ),
  CONNECT: takeover('connect', 'CONNECT a:1 HTTP/1.1'),
  "HTTP/2's requests": streams(
    `server.on('request', (request, response) => handle(request.headers.user, request, response, request.stream.session))`,
  ),
  "a server's HTTP/2 streams": streams(`server.on('stream', onStream)`),
  "a session's HTTP/2 streams": streams(`server.on('session', (session) => session.on('stream', onStream))`),
  "Fastify's HTTP/2 requests": FASTIFY_STREAMS,
  'net connections': connection('net'),
  'tls connections': connection('tls'),
});

/** Checks that a listener's exception has its user's context, is one occurrence, and leaves nothing behind. */
export async function expectCrashInScope(context: TestContext, node?: string) {
  const { collector, run, program } = await reportingApp(context);
  const body = `import net from 'node:net';
    import { setContext } from '@tracefault/node';
    let crashes = 0;
    process.on('uncaughtException', (error) => { capture(error); crashes++; });
    const server = net.createServer((socket) => {
      setContext({ user: 'ann' });
      socket.on('data', () => { throw new Error('in a listener'); });
    });
    server.listen(0, '127.0.0.1', () => net.connect(server.address().port, '127.0.0.1').end('x'));
    await until(() => crashes);
    fail('outside');
    await tell();
    await sdk.shutdown();
    console.log(Object.hasOwn(net.Server.prototype, 'emit') || Object.hasOwn(process, 'emit'));
    process.exit();`;
  expect(await run(program(body), { node })).toBe(false);
  expect(collector.logs.map(({ body, report }) => [body, report.context?.user])).toEqual([
    ['in a listener', 'ann'],
    ['outside', undefined],
  ]);
}
