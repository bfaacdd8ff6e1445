import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { type AddressInfo, type Server, connect } from 'node:net';
import { pipeline } from 'node:stream';
import tls from 'node:tls';
import type { TestContext } from 'vitest';
import { makeCertificate } from './certificate.ts';
import { reportingApp } from './reporting-app.ts';

export const LOGIN = 'ann:pl%40nted';
const AUTHORIZATION = `Basic ${btoa('ann:pl@nted')}`;

/** An app whose collector also speaks https, and a proxy that wants `LOGIN` and forwards to that collector alone. */
export async function proxiedApp(context: TestContext) {
  const app = await reportingApp(context);
  const certificate = await makeCertificate(app.dir);
  const listen = async (server: Server) => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    context.onTestFinished(() => void server.close());
    return (server.address() as AddressInfo).port;
  };
  const join = (socket: NodeJS.ReadWriteStream, port: number) =>
    pipeline(socket, connect(port, '127.0.0.1'), socket, () => {});
  const port = Number(new URL(app.collector.url).port);
  const securePort = await listen(tls.createServer(certificate, (socket) => join(socket, port)));

  /** The method and target of each request that the proxy has let through. */
  const forwarded: string[] = [];
  const admits = ({ method, url, headers }: http.IncomingMessage) =>
    headers['proxy-authorization'] === AUTHORIZATION && forwarded.push(`${method} ${url}`);
  const serve = (server: http.Server) =>
    server
      .on('request', (request, response) => {
        if (!admits(request)) return response.writeHead(407).end();
        const { method, headers, url } = request;
        const onward = http.request({ host: '127.0.0.1', port, method, headers, path: new URL(url!).pathname });
        onward.on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode!, answer.headers)));
        pipeline(request, onward, () => {});
      })
      .on('connect', (request, socket) => {
        // A client that is refused hangs up, which can arrive as a reset.
        if (!admits(request)) return socket.on('error', () => {}).end('HTTP/1.1 407 No\r\n\r\n');
        socket.write('HTTP/1.1 200 OK\r\n\r\n');
        join(socket, request.url!.endsWith(`:${port}`) ? port : securePort);
      });
  return {
    ...app,
    forwarded,
    proxy: `http://${LOGIN}@127.0.0.1:${await listen(serve(http.createServer()))}`,
    secureProxy: `https://${LOGIN}@127.0.0.1:${await listen(serve(https.createServer(certificate)))}`,
    endpoints: { http: app.collector.url, https: `https://127.0.0.1:${securePort}` },
    /** What the proxy sees of an error on its way to each endpoint. */
    expected: { http: `POST ${app.collector.url}/v1/logs`, https: `CONNECT 127.0.0.1:${securePort}` },
  };
}
