import type { HttpBindings } from '@hono/node-server';
import { wrap } from '@tracefault/core';
import { Hono, type Context } from 'hono';
import { cors } from 'hono/cors';
import { readBody } from './body.ts';
import { Unsupported, WrongMethod, WrongPath } from './errors.ts';
import type { Export, Exports } from './exports.ts';
import { encodingOf, refuse, respond } from './respond.ts';
import { discardBeforeClosing } from './unread.ts';

/** The Hono environment of an app that runs on Node's HTTP server. */
export interface NodeEnv {
  Bindings: HttpBindings;
}

// Beacons are sent with credentials, which rules out `*`. Nothing can be read here, and no cookie is looked at.
const CORS = cors({
  origin: (origin) => origin,
  credentials: true,
  allowMethods: ['POST'],
  exposeHeaders: ['Retry-After'],
  maxAge: 7200,
});

/** The OTLP/HTTP routes, to be served as they are or mounted in a larger app. */
export function createReceiver(exports: Exports): Hono<NodeEnv> {
  const { onProblem, authorize } = exports;

  async function receive(c: Context<NodeEnv>, signal: Export['signal']): Promise<Response> {
    if (c.req.method !== 'POST') throw new WrongMethod();
    authorize?.(c.req.header('Authorization'), c.env.incoming.socket.remoteAddress);
    const value = c.req.header('Content-Type') ?? '';
    const encoding = encodingOf(value);
    if (!encoding) {
      throw new Unsupported({ header: 'Content-Type', value, expected: 'application/x-protobuf or application/json' });
    }
    const read: Export['read'] = (room) => readBody(c.env.incoming, room);
    return respond(encoding, await exports.accept({ path: c.req.path, signal, encoding, read }));
  }

  async function fail(c: Context<NodeEnv>, error: unknown): Promise<Response> {
    if (c.req.method === 'POST') onProblem?.(wrap(error, `refused a request to ${c.req.path}`));
    await discardBeforeClosing(c.env.incoming, c.env.outgoing);
    return refuse(error, encodingOf(c.req.header('Content-Type')));
  }

  const app = new Hono<NodeEnv>().use('/v1/*', CORS);
  for (const signal of ['traces', 'logs', 'metrics'] as const) app.all(`/v1/${signal}`, (c) => receive(c, signal));
  return app.onError((error, c) => fail(c, error)).notFound((c) => fail(c, new WrongPath()));
}
