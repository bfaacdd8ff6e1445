import type { HttpBindings } from '@hono/node-server';
import { wrap } from '@tracefault/core';
import { Hono, type Context, type HonoRequest } from 'hono';
import { cors } from 'hono/cors';
import type { Sink } from '../events/batch.ts';
import { readRequest } from '../events/request.ts';
import type { Encoding, Signal } from '../otlp/encoding.ts';
import { Malformed } from '../otlp/errors.ts';
import { LIMITS } from '../otlp/limits.ts';
import { readBody } from './body.ts';
import { MemoryBudget, type Reserve } from './budget.ts';
import { NotKept, Unsupported, WrongMethod, WrongPath } from './errors.ts';
import { encodingOf, refuse, respond } from './respond.ts';
import { discardBeforeClosing } from './unread.ts';

/** The Hono environment of an app that runs on Node's HTTP server. */
export interface NodeEnv {
  Bindings: HttpBindings;
}

/** Where a receiver's results go. */
export interface ReceiverOptions {
  sink: Sink;
  /** Hears of every export that was refused, whole or in part. Senders seldom show that themselves. */
  onProblem?: (error: Error) => void;
  /** Throws if a request may not send. */
  authorize?: (request: HonoRequest) => void;
  /** The bytes that all requests may hold together. */
  budget?: number;
}

// Beacons are sent with credentials, which rules out `*`. Nothing can be read here, and no cookie is looked at.
const CORS = cors({
  origin: (origin) => origin,
  credentials: true,
  allowMethods: ['POST'],
  exposeHeaders: ['Retry-After'],
  maxAge: 7200,
});

// A few bytes on the wire can be a whole object in memory, so what they turn into is reserved too.
const BYTES_PER = { value: 64, event: 1024 };

function decode(encoding: Encoding, signal: Signal, body: Buffer, reserve: Reserve): ReturnType<typeof readRequest> {
  const request = encoding.decodeRequest(signal, body, (values) => reserve(values * BYTES_PER.value));
  const read = readRequest(signal, request, Date.now());
  reserve(read.batch.events.length * BYTES_PER.event);
  return read;
}

/** The OTLP/HTTP routes, to be served as they are or mounted in a larger app. */
export function createReceiver({
  sink,
  onProblem,
  authorize,
  budget = LIMITS.concurrentBytes,
}: ReceiverOptions): Hono<NodeEnv> {
  const memory = new MemoryBudget(budget);

  async function receive(c: Context<NodeEnv>, signal: Signal | 'metrics', reserve: Reserve): Promise<Response> {
    const value = c.req.header('Content-Type') ?? '';
    const encoding = encodingOf(value);
    if (!encoding) {
      throw new Unsupported({ header: 'Content-Type', value, expected: 'application/x-protobuf or application/json' });
    }
    if (signal === 'metrics') return readBody(c.env.incoming, reserve).then(() => respond(encoding, encoding.success));

    // The body has no name here, so that it can be collected while the sink works.
    const { batch, rejection } = await readBody(c.env.incoming, reserve).then((body) =>
      decode(encoding, signal, body, reserve),
    );
    try {
      if (batch.spans.length > 0 || batch.events.length > 0) await sink(batch);
    } catch (cause) {
      throw new NotKept({}, { cause });
    }
    if (!rejection) return respond(encoding, encoding.success);
    onProblem?.(
      wrap(new Malformed(rejection.reason), `left out ${rejection.count} of the records sent to ${c.req.path}`),
    );
    return respond(encoding, encoding.encodePartialSuccess(signal, rejection));
  }

  async function fail(c: Context<NodeEnv>, error: unknown): Promise<Response> {
    if (c.req.method === 'POST') onProblem?.(wrap(error, `refused a request to ${c.req.path}`));
    await discardBeforeClosing(c.env.incoming, c.env.outgoing);
    return refuse(error, encodingOf(c.req.header('Content-Type')));
  }

  const app = new Hono<NodeEnv>().use('/v1/*', CORS);
  for (const signal of ['traces', 'logs', 'metrics'] as const) {
    app.all(`/v1/${signal}`, (c) => {
      if (c.req.method !== 'POST') throw new WrongMethod();
      authorize?.(c.req);
      return memory.run((reserve) => receive(c, signal, reserve));
    });
  }
  return app.onError((error, c) => fail(c, error)).notFound((c) => fail(c, new WrongPath()));
}
